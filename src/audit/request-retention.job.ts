import { Injectable } from '@nestjs/common';
import { Clock, DAY_MS, daysAfter } from '../common/clock.js';
import { errorCode } from '../common/errors/system-error.js';
import { Settings } from '../config/settings.js';
import { LOCK_NOT_AVAILABLE } from '../database/connection-faults.js';
import { Database } from '../database/database.js';
import type { JobResult } from '../scheduler/job.dto.js';
import { JobFailure } from '../scheduler/job-failure.js';
import { AccountBusy } from './account-transaction.service.js';
import { type ArchivedDay, ArchiveService } from './archive/archive.service.js';
import { RequestBatchStore } from './request-batch.store.js';
import { RequestLogStore } from './request-log.store.js';
import { RequestPartitionStore } from './request-partition.store.js';
import { dayEdges } from './seals/manifest.js';
import { SealingJob } from './seals/sealing.job.js';

const DAYS_AHEAD = 3;

class BatchesWaiting extends Error {}

/** Makes day partitions before they are needed, and drops them once they are past retention. */
@Injectable()
export class RequestRetentionJob {
  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly log: RequestLogStore,
    private readonly partitions: RequestPartitionStore,
    private readonly batches: RequestBatchStore,
    private readonly sealer: SealingJob,
    private readonly archive: ArchiveService,
    private readonly clock: Clock,
  ) {}

  async prepareAhead(): Promise<void> {
    const today = Math.floor(this.clock.now().getTime() / DAY_MS);
    await this.log.prepareDays(Array.from({ length: DAYS_AHEAD + 1 }, (_, days) => today + days));
  }

  /** Fold first: a day with records that are in no roll-up yet is left for the next run. */
  async dropExpired(stopping: AbortSignal): Promise<JobResult> {
    const cutoff = daysAfter(this.clock.now(), -this.settings.requestLogRetentionDays);
    const expired = (await this.partitions.days()).filter((day) => dayEdges(day)[1] <= cutoff);
    if (expired.length > 0) await this.sealer.seal(stopping);
    const { archiveUrl } = this.settings;
    const { counts, error } = archiveUrl
      ? await this.archive.archive(archiveUrl, expired, stopping, (day, copy) =>
          this.drop(day, copy),
        )
      : { counts: { droppedDays: await this.dropInOrder(expired, stopping) }, error: null };
    const keptFrom = await this.partitions.keptFrom(this.database);
    while (!stopping.aborted && (await this.batches.forget(this.database, keptFrom)) > 0);
    const result = { ...counts, postponedDays: expired.length - counts.droppedDays };
    if (error !== null) throw new JobFailure(error, result);
    return result;
  }

  private async dropInOrder(days: readonly string[], stopping: AbortSignal): Promise<number> {
    let dropped = 0;
    for (const day of days) {
      if (stopping.aborted || !(await this.drop(day))) break;
      dropped += 1;
    }
    return dropped;
  }

  private async drop(day: string, archived?: ArchivedDay): Promise<boolean> {
    try {
      await this.database.transaction(async (tx) => {
        await this.batches.lock(tx);
        if (archived && !(await archived.isComplete(tx))) throw new BatchesWaiting();
        await this.sealer.release(tx, day, this.settings.requestLogRetentionDays, archived?.proofs);
        await archived?.record(tx);
        await this.partitions.lock(tx);
        if (await this.batches.anyWaiting(tx, dayEdges(day)[1])) throw new BatchesWaiting();
        await this.partitions.drop(tx, day);
      });
      return true;
    } catch (error) {
      const busy = errorCode(error) === LOCK_NOT_AVAILABLE;
      if (busy || error instanceof AccountBusy || error instanceof BatchesWaiting) return false;
      throw error;
    }
  }
}
