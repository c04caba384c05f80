import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { systemActor } from '../../common/access/caller.js';
import { MINUTE_MS } from '../../common/clock.js';
import { Logger } from '../../common/telemetry/logger.js';
import { increment, Metrics } from '../../common/telemetry/metrics.js';
import type { ArchiveLocation } from '../../config/archive-url.js';
import { Settings } from '../../config/settings.js';
import type { Transaction } from '../../database/database.js';
import { AuditedTransactionService } from '../audited-transaction.service.js';
import { ArchiveFileStore } from './archive-file.store.js';
import { ArchiveLeaseStore, RENEW_EVERY_MS } from './archive-lease.store.js';
import { RecordsAltered } from './archive-packer.service.js';
import {
  type ArchiveTurn,
  DayArchiveService,
  type DayCopy,
  ForeignFile,
} from './day-archive.service.js';
import { ArchiveStorageError } from './storage/archive-storage.js';
import { openStorage } from './storage/open-storage.js';

/** A run ends before the next is due, so that the job's other steps are never held up for long. */
const LONGEST_RUN_MS = 55 * MINUTE_MS;

const REASONS = ['storage', 'records_altered', 'foreign_file', 'interrupted', 'other'] as const;
type Reason = (typeof REASONS)[number];

/** Drops a day, and says whether it could. `record` must be part of the same transaction. */
export type DropDay = (day: string, archived: ArchivedDay) => Promise<boolean>;

export interface ArchivedDay {
  readonly proofs: DayCopy['proofs'];
  /** False when more has been sealed since. The transaction must hold the lock on batches. */
  readonly isComplete: (tx: Transaction) => Promise<boolean>;
  /** Follows the `requests.expired` entries. */
  readonly record: (tx: Transaction) => Promise<void>;
}

export interface ArchiveOutcome {
  readonly counts: {
    droppedDays: number;
    archivedRecords: number;
    archivedBytes: number;
    interruptedRuns: number;
    failed: number;
  };
  /** What went wrong first. */
  error: string | null;
}

/** Archives days and has them dropped, on one replica at a time. */
@Injectable()
export class ArchiveService {
  private readonly failures = new Map<Reason, number>(REASONS.map((reason) => [reason, 0]));
  private readonly totals = new Map(['days', 'records', 'bytes'].map((unit) => [unit, 0]));

  constructor(
    private readonly settings: Settings,
    private readonly days: DayArchiveService,
    private readonly files: ArchiveFileStore,
    private readonly lease: ArchiveLeaseStore,
    private readonly audited: AuditedTransactionService,
    private readonly logger: Logger,
    metrics: Metrics,
  ) {
    metrics.counter('archive_failures_total', 'Failures to archive.', 'reason', this.failures);
    metrics.counter('archived_total', 'What was archived and then dropped.', 'unit', this.totals);
  }

  async archive(
    location: ArchiveLocation,
    days: readonly string[],
    stopping: AbortSignal,
    drop: DropDay,
  ): Promise<ArchiveOutcome> {
    const outcome: ArchiveOutcome = {
      counts: {
        droppedDays: 0,
        archivedRecords: 0,
        archivedBytes: 0,
        interruptedRuns: 0,
        failed: 0,
      },
      error: null,
    };
    const holder = randomUUID();
    const taken = days.length > 0 && !stopping.aborted ? await this.lease.take(holder) : null;
    if (!taken) return outcome;
    if (taken.abandoned) {
      this.logger.warn('The last run of the archive was cut off. This one goes on from there.');
      increment(this.failures, 'interrupted');
      outcome.counts.interruptedRuns = 1;
    }

    const run = new AbortController();
    const stop = (): void => run.abort();
    const deadline = setTimeout(stop, LONGEST_RUN_MS);
    // A renewal that fails is noticed at the next file, if the lease was lost by then.
    const renew = (): void => void this.lease.renew(holder).catch(() => undefined);
    const renewal = setInterval(renew, RENEW_EVERY_MS);
    stopping.addEventListener('abort', stop);
    if (stopping.aborted) stop();
    try {
      const storage = await openStorage(location, this.settings.lookUp, run.signal);
      const turn = { storage, holder, stopping: run.signal };
      for (const day of days) {
        try {
          run.signal.throwIfAborted();
          await this.archiveDay(day, location, turn, drop, outcome);
        } catch (error) {
          if (run.signal.aborted) break;
          // A day that is at fault by itself is kept, and must not keep all later days with it.
          if (['storage', 'other'].includes(this.report(day, error, outcome))) break;
        }
      }
    } finally {
      clearTimeout(deadline);
      clearInterval(renewal);
      stopping.removeEventListener('abort', stop);
      await this.lease.release(holder);
    }
    return outcome;
  }

  private async archiveDay(
    day: string,
    { url }: ArchiveLocation,
    turn: ArchiveTurn,
    drop: DropDay,
    { counts }: ArchiveOutcome,
  ): Promise<void> {
    const copy = await this.days.copy(day, turn);
    if (!copy) return;
    const { totals, proofs } = copy;
    const dropped = await drop(day, {
      proofs,
      isComplete: async (tx) => {
        await this.lease.assertHeld(tx, turn.holder);
        return (await this.files.unarchived(tx, day)).length === 0;
      },
      record: async (tx) => {
        await this.files.forgetDropped(tx, day);
        if (totals.files === 0) return;
        const operator = systemActor(await this.files.operatorId(tx));
        const changes = { before: null, after: { url, ...totals } };
        await this.audited.within(tx, operator, ({ audit }) =>
          Promise.resolve(audit({ action: 'requests.archived', subject: day, changes })),
        );
      },
    });
    if (!dropped) return;
    counts.droppedDays += 1;
    counts.archivedRecords += totals.records;
    counts.archivedBytes += totals.bytes;
    increment(this.totals, 'days');
    increment(this.totals, 'records', totals.records);
    increment(this.totals, 'bytes', totals.bytes);
    this.logger.info('A day of request records was archived and dropped.', { day, ...totals });
  }

  private report(day: string, error: unknown, outcome: ArchiveOutcome): Reason {
    const reason = reasonOf(error);
    const found = error instanceof Error ? error.message : String(error);
    this.logger.error('A day was not archived, so it is kept.', { day, reason, err: error });
    increment(this.failures, reason);
    outcome.counts.failed += 1;
    outcome.error ??= `${day} was not archived, so it is kept. ${found}`;
    return reason;
  }
}

function reasonOf(error: unknown): Reason {
  if (error instanceof ArchiveStorageError) return 'storage';
  if (error instanceof RecordsAltered) return 'records_altered';
  return error instanceof ForeignFile ? 'foreign_file' : 'other';
}
