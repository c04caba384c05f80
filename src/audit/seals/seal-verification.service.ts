import { Injectable } from '@nestjs/common';
import { FairQueue } from '../../common/async/fair-queue.js';
import type { Transaction } from '../../database/database.js';
import type { ChainFault, RecordPlace } from '../chain/fault.js';
import { RequestPartitionStore } from '../request-partition.store.js';
import { batchOf, manifestDigest, readLine, wholeDay } from './manifest.js';
import { SealStore, type StoredSeal } from './seal.store.js';

export interface DayVerdict {
  /** The records that were found intact. */
  readonly records: number;
  readonly fault: ChainFault | null;
}

/** Compares an account's request records with the seals of a chain that has been verified. */
@Injectable()
export class SealVerificationService {
  private readonly queue = new FairQueue({
    total: 1,
    perAccount: 1,
    waiting: 1000,
    tasks: 'checks',
  });

  constructor(
    private readonly partitions: RequestPartitionStore,
    private readonly seals: SealStore,
  ) {}

  /** One day at a time for all callers, so that verifications cannot use up the pool. */
  day(accountId: string, day: string): Promise<DayVerdict> {
    return this.queue.run(accountId, () =>
      this.partitions.inSnapshot((tx) => this.judgeDay(tx, accountId, day)),
    );
  }

  private async judgeDay(tx: Transaction, accountId: string, day: string): Promise<DayVerdict> {
    let records = 0;
    for await (const page of this.seals.sealsInForce(tx, accountId, day)) {
      for (const seal of page) {
        const verdict = await this.judgeSeal(tx, accountId, day, seal);
        records += verdict.records;
        if (verdict.fault) return { records, fault: verdict.fault };
      }
    }
    if ((await this.seals.countSettled(tx, accountId, day)) === records)
      return { records, fault: null };

    const stray = await this.seals.firstStray(tx, accountId, day);
    const place = stray
      ? { batch: stray.batch, from: stray.from.toISOString(), to: stray.to.toISOString() }
      : wholeDay(day);
    return {
      records,
      fault: altered(null, place, 'are not the ones that were sealed. Some were inserted.'),
    };
  }

  private async judgeSeal(
    tx: Transaction,
    accountId: string,
    day: string,
    { sequence, digest, manifest }: StoredSeal,
  ): Promise<DayVerdict> {
    if (manifest === null || manifestDigest(manifest) !== digest) {
      const found = `cannot be trusted: the manifest of entry ${sequence} was edited or deleted.`;
      return { records: 0, fault: altered(sequence, wholeDay(day), found) };
    }
    const sealed = manifest.split('\n');
    const now = await this.seals.linesNow(tx, accountId, day, [...new Set(sealed.map(batchOf))]);
    const differing = firstNotIn(sealed, now) ?? firstNotIn(now, sealed);
    if (differing !== undefined) {
      const found = `differ from their seal, entry ${sequence}. One was edited, deleted or inserted.`;
      return { records: 0, fault: altered(sequence, readLine(differing).place, found) };
    }
    return { records: sealed.reduce((sum, line) => sum + readLine(line).records, 0), fault: null };
  }
}

function firstNotIn(lines: string[], others: string[]): string | undefined {
  const known = new Set(others);
  return lines.find((line) => !known.has(line));
}

function altered(sequence: number | null, records: RecordPlace, found: string): ChainFault {
  const message = `The request records from ${records.from} to ${records.to} ${found}`;
  return { sequence, reason: 'records_altered', message, records };
}
