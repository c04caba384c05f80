import { Injectable } from '@nestjs/common';
import { Clock } from '../common/clock.js';
import { Database } from '../database/database.js';
import { arrayOf } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { WINDOWS } from '../keys/limit-windows.js';
import { SchedulerService } from '../scheduler/scheduler.service.js';
import { CONFIRM, type Forms, RAISE, SWEEP, TAKE } from './counter-statements.js';
import { type CountRequest, CounterStore, readWindowCounts, type Stamps } from './counter-store.js';
import type { WindowCounts } from './windows.js';

const SWEPT_AT_ONCE = 10_000;
/** The statements take turns, so they share one connection. */
const CONNECTION = 'counters';

@Injectable()
export class PostgresCounterStore extends CounterStore {
  constructor(
    private readonly pool: RequestPool,
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: SchedulerService,
  ) {
    super();
    jobs.addStep('apply-retention', (stopping) => this.sweep(stopping));
  }

  async take(
    requests: readonly CountRequest[],
    instant: number | null,
  ): Promise<Map<string, WindowCounts>> {
    // Rows are locked in this order on every replica, so that two cannot deadlock.
    const sorted = requests.toSorted((a, b) => (a.bucket < b.bucket ? -1 : 1));
    const lines = await this.confirming(TAKE, sorted, [
      instant === null ? null : String(instant),
      arrayOf(sorted, (request) => request.bucket),
      arrayOf(sorted, grantedToNewBucket),
      ...WINDOWS.map(({ name }) => arrayOf(sorted, (request) => request.limits[name])),
    ]);
    return new Map(lines.map(readWindowCounts));
  }

  copyToPostgres(): Promise<void> {
    return Promise.resolve();
  }

  copyFromPostgres(): void {
    // They are here already.
  }

  /** `counts` are another store's. */
  async raise(counts: ReadonlyMap<string, WindowCounts>): Promise<void> {
    const sorted = [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
    await this.pool.lines(RAISE, [
      arrayOf(sorted, ([bucket]) => bucket),
      arrayOf(sorted, ([, { at }]) => at),
      ...WINDOWS.map(({ name }) => arrayOf(sorted, ([, { before }]) => before[name])),
    ]);
  }

  /** The requests whose stamps are current, for a store that counts elsewhere. */
  async current(requests: readonly CountRequest[]): Promise<readonly CountRequest[]> {
    if (requests.every((request) => request.confirm === null)) return requests;
    const buckets = new Set(
      await this.confirming(CONFIRM, requests, [arrayOf(requests, (request) => request.bucket)]),
    );
    return requests.filter(({ bucket }) => buckets.has(bucket));
  }

  private confirming(
    forms: Forms,
    requests: readonly CountRequest[],
    values: (string | null)[],
  ): Promise<string[]> {
    if (!requests.some((request) => request.confirm ?? request.caller))
      return this.pool.lines(forms.none, values, CONNECTION);
    values.push(...stampColumns(requests.map((request) => request.confirm)));
    if (!requests.some((request) => request.caller))
      return this.pool.lines(forms.keys, values, CONNECTION);
    const callers = [...new Set(requests.flatMap((request) => request.caller ?? []))];
    values.push(arrayOf(requests, ({ caller }) => caller && callers.indexOf(caller) + 1));
    return this.pool.lines(forms.callers, [...values, ...stampColumns(callers)], CONNECTION);
  }

  private async sweep(stopping: AbortSignal): Promise<{ counters: number }> {
    let counters = 0;
    let gone: unknown[];
    do {
      gone = await this.database.run(SWEEP, [this.clock.counterInstant(), SWEPT_AT_ONCE]);
      counters += gone.length;
    } while (gone.length === SWEPT_AT_ONCE && !stopping.aborted);
    return { counters };
  }
}

function grantedToNewBucket({ wanted, limits }: CountRequest): number {
  return WINDOWS.reduce((least, { name }) => Math.min(least, limits[name]), wanted);
}

function stampColumns(keys: readonly (Stamps | null)[]): string[] {
  return [
    arrayOf(keys, (key) => key?.id),
    arrayOf(keys, (key) => key?.stamp),
    arrayOf(keys, (key) => key?.accountStamp),
  ];
}
