import { Injectable } from '@nestjs/common';
import { Batcher } from '../common/async/batcher.js';
import { Clock } from '../common/clock.js';
import type { Refusal } from '../common/errors/problem.js';
import { WINDOWS } from '../keys/limit-windows.js';
import { type CountRequest, CounterStore } from './counter-store.js';
import { type LimitState, limitState } from './windows.js';

/** `confirmed` answers a request that does not count. */
export type Outcome = LimitState | 'stale' | 'confirmed';

/** Like requests for one bucket, which the store takes as one. */
interface MergedRequest extends CountRequest {
  wanted: number;
}

@Injectable()
export class RateLimitService {
  private readonly batcher = new Batcher<CountRequest, Outcome>((requests) =>
    this.takeAll(requests),
  );

  constructor(
    private readonly store: CounterStore,
    private readonly clock: Clock,
  ) {}

  /** For one request: `wanted` is 1 or 0. */
  take(request: CountRequest): Promise<Outcome> {
    return this.batcher.add(request);
  }

  /** Counts a request that needs no confirming. */
  async count(bucket: string, limits: CountRequest['limits']): Promise<LimitState> {
    const outcome = await this.take({ bucket, limits, wanted: 1, confirm: null });
    if (typeof outcome === 'string') throw new Error('The counter store left a request uncounted.');
    return outcome;
  }

  /**
   * Like requests for a bucket share a row. Unlike ones, such as a key's and its successor's, wait for
   * another round.
   */
  private async takeAll(requests: CountRequest[]): Promise<Outcome[]> {
    const outcomes = requests.map((): Outcome => 'stale');
    let waiting = requests.map((request, index) => ({ request, index }));
    while (waiting.length > 0) {
      const rows = new Map<string, MergedRequest>();
      const sent: { request: CountRequest; index: number; place: number }[] = [];
      const deferred: typeof waiting = [];
      for (const { request, index } of waiting) {
        const { bucket, limits, wanted, confirm, caller } = request;
        const row = rows.get(bucket);
        if (row && !alike(row, request)) {
          deferred.push({ request, index });
          continue;
        }
        sent.push({ request, index, place: row?.wanted ?? 0 });
        if (row) row.wanted += wanted;
        else rows.set(bucket, { bucket, limits, wanted, confirm, caller });
      }

      const counted = await this.store.take([...rows.values()], this.clock.counterInstant());
      for (const { request, index, place } of sent) {
        const counts = counted.get(request.bucket);
        if (!counts) continue;
        outcomes[index] =
          request.wanted === 0 ? 'confirmed' : limitState(counts, request.limits, place);
      }
      waiting = deferred;
    }
    return outcomes;
  }
}

function alike(a: CountRequest, b: CountRequest): boolean {
  return (
    a.caller === b.caller &&
    a.confirm?.id === b.confirm?.id &&
    a.confirm?.stamp === b.confirm?.stamp &&
    a.confirm?.accountStamp === b.confirm?.accountStamp &&
    (a.limits === b.limits || WINDOWS.every(({ name }) => a.limits[name] === b.limits[name]))
  );
}

export function rateLimited({ limit, window, resetAfter }: LimitState): Refusal {
  const detail = `The limit of ${limit} per ${window} is used up. Try again in ${resetAfter} s, at X-RateLimit-Reset.`;
  return { code: 'rate_limited', detail };
}
