import { Injectable } from '@nestjs/common';
import type { Actor } from '../common/access/caller.js';
import { Clock } from '../common/clock.js';
import { transactionOf } from '../database/caller-transaction.js';
import type { Transaction } from '../database/database.js';
import { Events } from '../database/events.js';
import { AccountTransactionService } from './account-transaction.service.js';
import type { NewAuditEntry } from './audit-entry.js';
import { AuditEntryStore } from './audit-entry.store.js';

/** One change to one account, in one transaction. */
export interface Change {
  readonly tx: Transaction;
  readonly actor: Actor;
  readonly now: Date;
  /** The entry commits with the change or not at all. */
  readonly audit: (entry: NewAuditEntry) => void;
  readonly publish: (event: object) => Promise<void>;
}

/** Published last in every change that was audited. */
export class ChangeAudited {
  constructor(
    readonly actor: Actor,
    readonly at: Date,
    readonly entries: readonly NewAuditEntry[],
  ) {}
}

/**
 * Runs the changes to an account's keys, members and settings. Changes to one account take turns,
 * which its audit trail needs anyway, so a rule that is checked inside a change cannot be raced by
 * another. Counting and recording a request do not take this lock.
 */
@Injectable()
export class AuditedTransactionService {
  constructor(
    private readonly transactions: AccountTransactionService,
    private readonly entries: AuditEntryStore,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  run<Result>(actor: Actor, work: (change: Change) => Promise<Result>): Promise<Result> {
    const open = transactionOf(actor);
    if (open) return this.within(open, actor, work);
    return this.transactions.write(actor.accountId, (tx) => this.within(tx, actor, work));
  }

  /**
   * Joins a transaction that `AccountTransactionService` opened. To change several accounts, take them in
   * order of id.
   */
  async within<Result>(
    tx: Transaction,
    actor: Actor,
    work: (change: Change) => Promise<Result>,
  ): Promise<Result> {
    await this.transactions.lock(tx, actor.accountId);
    const now = this.clock.now();
    const entries: NewAuditEntry[] = [];
    const publish = (event: object): Promise<void> => this.events.publish(event, tx);
    const result = await work({
      tx,
      actor,
      now,
      publish,
      audit: (entry) => void entries.push(entry),
    });
    if (entries.length > 0) {
      await this.entries.append(tx, actor, now, entries);
      await publish(new ChangeAudited(actor, now, entries));
    }
    return result;
  }
}
