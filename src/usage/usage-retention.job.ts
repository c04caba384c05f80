import { Injectable } from '@nestjs/common';
import { RequestRetentionJob } from '../audit/request-retention.job.js';
import type { JobResult } from '../scheduler/job.dto.js';
import { SchedulerService } from '../scheduler/scheduler.service.js';
import { CorrectionStore } from './correction.store.js';
import { RollupStore } from './rollup.store.js';

/** Request records, corrections and minute roll-ups go after their retention. Hour and day roll-ups stay. */
@Injectable()
export class UsageRetentionJob {
  constructor(
    jobs: SchedulerService,
    private readonly records: RequestRetentionJob,
    private readonly rollups: RollupStore,
    private readonly corrections: CorrectionStore,
  ) {
    jobs.addStep('apply-retention', (stopping) => this.run(stopping));
  }

  private async run(stopping: AbortSignal): Promise<JobResult> {
    await this.records.prepareAhead();
    await this.rollups.rollUp(stopping);
    try {
      return await this.records.dropExpired(stopping);
    } finally {
      while (!stopping.aborted && (await this.rollups.thin()) > 0);
      while (!stopping.aborted && (await this.corrections.thin()) > 0);
    }
  }
}
