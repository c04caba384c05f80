import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { SchedulerRegistry } from '@nestjs/schedule';
import { CronJob } from 'cron';
import { Clock } from '../common/clock.js';
import { Problem } from '../common/errors/problem.js';
import { pageByName, type PageQuery } from '../common/input/page.js';
import { Logger } from '../common/telemetry/logger.js';
import { increment, Metrics } from '../common/telemetry/metrics.js';
import { redactSecrets } from '../common/secrets/redact-secrets.js';
import { Settings } from '../config/settings.js';
import { isOutage } from '../database/connection-faults.js';
import { JobFailure } from './job-failure.js';
import type { JobRun } from './job-run.entity.js';
import { JobRunStore } from './job-run.store.js';
import {
  JOB_NAMES,
  JOB_SCHEDULES,
  type JobList,
  type JobName,
  type JobResult,
  type JobView,
} from './job.dto.js';

/**
 * A step finds its own work in PostgreSQL and claims it there in bounded batches, so every replica
 * can run it and a missed tick is caught up. It returns between batches once `stopping` is aborted.
 */
export type JobStep = (stopping: AbortSignal) => Promise<JobResult>;

/** Runs each job's steps on its schedule, or on request, and keeps its last result. */
@Injectable()
export class SchedulerService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly steps: { name: JobName; step: JobStep }[] = [];
  private readonly running = new Map<JobName, Promise<JobRun>>();
  private readonly runCounts = new Map(JOB_NAMES.map((name) => [name, 0]));
  private readonly failures = new Map(this.runCounts);
  private readonly stopping = new AbortController();

  constructor(
    private readonly settings: Settings,
    private readonly registry: SchedulerRegistry,
    private readonly runs: JobRunStore,
    private readonly clock: Clock,
    private readonly logger: Logger,
    metrics: Metrics,
  ) {
    metrics.counter('job_runs_total', 'Runs that reached their end.', 'name', this.runCounts);
    metrics.counter('job_failures_total', 'Runs in which something failed.', 'name', this.failures);
  }

  /** Call from a constructor. Several modules may add a step to one job. */
  addStep(name: JobName, step: JobStep): void {
    this.steps.push({ name, step });
  }

  onApplicationBootstrap(): void {
    if (!this.settings.runJobs) return;
    for (const name of JOB_NAMES) {
      const onTick = (): void => {
        if (this.running.has(name) || this.stopping.signal.aborted) return;
        this.enqueue(name).catch((err: unknown) =>
          this.logger.debug('A run was not saved.', { err }),
        );
      };
      this.registry.addCronJob(
        name,
        CronJob.from({ cronTime: JOB_SCHEDULES[name], timeZone: 'UTC', start: true, onTick }),
      );
    }
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.allSettled(this.running.values());
  }

  async list(query: PageQuery): Promise<JobList> {
    const runs = await this.runs.latest();
    const all = JOB_NAMES.map((name) =>
      viewJob(
        name,
        runs.find((run) => run.name === name),
      ),
    );
    const { items, nextCursor } = pageByName(all, query);
    return { jobs: items, nextCursor };
  }

  /** Starts after any run that is under way here, so it sees all that was due when it was asked. */
  async run(asked: string): Promise<JobView> {
    const name = JOB_NAMES.find((known) => known === asked.trim().toLowerCase());
    if (!name)
      throw new Problem(
        'not_found',
        `No job has this name. The jobs are: ${JOB_NAMES.join(', ')}.`,
      );
    return viewJob(name, await this.enqueue(name));
  }

  private enqueue(name: JobName): Promise<JobRun> {
    const run: Promise<JobRun> = Promise.allSettled([this.running.get(name)])
      .then(() => this.execute(name))
      .finally(() => this.running.get(name) === run && this.running.delete(name));
    this.running.set(name, run);
    return run;
  }

  private async execute(name: JobName): Promise<JobRun> {
    const run: JobRun = {
      name,
      startedAt: this.clock.now(),
      durationMs: 0,
      result: {},
      error: null,
    };
    const began = performance.now();
    for (const { step } of this.steps.filter((candidate) => candidate.name === name)) {
      try {
        addCounts(run.result, await step(this.stopping.signal));
      } catch (error) {
        if (isOutage(error)) throw error;
        if (error instanceof JobFailure) addCounts(run.result, error.result);
        this.logger.error('A job failed.', { job: name, err: error });
        run.error = redactSecrets(error instanceof Error ? error.message : String(error));
      }
    }
    run.durationMs = Math.round(performance.now() - began);
    increment(this.runCounts, name);
    if (hasFailed(run)) increment(this.failures, name);
    await this.runs.save(run);
    return run;
  }
}

function addCounts(total: JobResult, counts: JobResult): void {
  for (const [what, count] of Object.entries(counts)) total[what] = (total[what] ?? 0) + count;
}

function hasFailed({ error, result }: JobRun): boolean {
  return error !== null || (result.failed ?? 0) > 0;
}

function viewJob(name: JobName, run: JobRun | undefined): JobView {
  return {
    name,
    schedule: JOB_SCHEDULES[name],
    lastRunAt: run?.startedAt ?? null,
    lastDurationMs: run?.durationMs ?? null,
    lastStatus: run ? (hasFailed(run) ? 'failed' : 'ok') : null,
    lastResult: run?.result ?? null,
    lastError: run?.error ?? null,
  };
}
