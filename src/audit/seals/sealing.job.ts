import { Injectable } from '@nestjs/common';
import { systemActor } from '../../common/access/caller.js';
import { Clock } from '../../common/clock.js';
import type { Transaction } from '../../database/database.js';
import type { JobResult } from '../../scheduler/job.dto.js';
import { SchedulerService } from '../../scheduler/scheduler.service.js';
import { AccountTransactionService } from '../account-transaction.service.js';
import type { ArchiveProof } from '../archive/archive-layout.js';
import type { SealAction } from '../audit-entry.js';
import { AuditEntryStore } from '../audit-entry.store.js';
import { CheckpointsService } from '../chain/checkpoints.service.js';
import { RequestBatchStore } from '../request-batch.store.js';
import { SealStore } from './seal.store.js';

/**
 * Ties request records to their account's chain, off the request path. Its entries do not go
 * through `AuditedTransactionService`, so no webhook hears of them.
 */
@Injectable()
export class SealingJob {
  constructor(
    jobs: SchedulerService,
    checkpoints: CheckpointsService,
    private readonly transactions: AccountTransactionService,
    private readonly batches: RequestBatchStore,
    private readonly seals: SealStore,
    private readonly entries: AuditEntryStore,
    private readonly clock: Clock,
  ) {
    jobs.addStep('seal-audit', (stopping) => this.seal(stopping));
    jobs.addStep('seal-audit', (stopping) => checkpoints.signAll(stopping));
  }

  async seal(stopping: AbortSignal): Promise<JobResult> {
    let sealedRecords = 0;
    for (let more = true; more && !stopping.aborted;) {
      // Counted after the commit, since a busy account makes the transaction run again.
      const sealed = await this.transactions.across((tx) => this.sealSome(tx));
      sealedRecords += sealed.records;
      more = sealed.more;
    }
    return { sealedRecords };
  }

  /** Says in each chain that a day's records go with this transaction, so that none is missed. */
  async release(
    tx: Transaction,
    day: string,
    retentionDays: number,
    proofs: ReadonlyMap<string, ArchiveProof> = new Map(),
  ): Promise<void> {
    this.transactions.waitOnlyBriefly(tx);
    const sealed = await this.seals.deleteManifests(tx, day);
    for (const accountId of [...new Set([...sealed, ...proofs.keys()])].sort()) {
      const archive = proofs.get(accountId);
      await this.append(tx, accountId, 'requests.expired', day, { retentionDays, archive });
    }
  }

  private async sealSome(tx: Transaction): Promise<{ records: number; more: boolean }> {
    const batches = await this.batches.claim(tx, 'sealed');
    if (!batches) return { records: 0, more: false };
    let records = 0;
    for (const { accountId, day, ...seal } of await this.seals.writeManifests(tx, batches)) {
      await this.append(tx, accountId, 'requests.sealed', day, seal);
      records += seal.records;
    }
    return { records, more: batches.more };
  }

  private async append(
    tx: Transaction,
    accountId: string,
    action: SealAction,
    day: string,
    after: object,
  ): Promise<void> {
    if (!(await this.transactions.lock(tx, accountId))) return;
    const entry = { action, subject: day, changes: { before: null, after } };
    await this.entries.append(tx, systemActor(accountId), this.clock.now(), [entry]);
  }
}
