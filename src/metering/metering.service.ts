import { Injectable } from '@nestjs/common';
import { Batcher } from '../common/async/batcher.js';
import { Clock } from '../common/clock.js';
import { Settings } from '../config/settings.js';
import { CounterStore, type Stamps } from '../rate-limits/counter-store.js';
import { MeterStore } from './meter.store.js';
import { type MeteredKey, metersOf, ownWindowsOf } from './meters.js';
import { type Explanation, explain } from './reading.js';
import type { Admission } from './receipt.service.js';
import { type MeterRequest, type Reading, Round } from './round.js';

export interface MeteredOutcome extends Explanation {
  readonly admission: Admission | null;
}

interface KeyRequest extends MeterRequest {
  readonly key: MeteredKey;
}

/** Counts the requests of keys that have a quota or a pooled limit. It is always PostgreSQL's job. */
@Injectable()
export class MeteringService {
  private readonly batcher = new Batcher<KeyRequest, Reading | null>((all) => this.takeAll(all));
  /** A key becomes metered by a change, so its windows are fetched once for each snapshot. */
  private readonly fetched = new WeakSet<MeteredKey>();

  constructor(
    private readonly store: MeterStore,
    private readonly counters: CounterStore,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /**
   * Takes one request from everything or from nothing. `cost` is null for a management call, which
   * counts in the key's own windows only. Nothing is taken if any of `confirm` is stale.
   */
  async take(
    key: MeteredKey,
    cost: number | null,
    confirm: readonly Stamps[],
  ): Promise<MeteredOutcome | 'stale'> {
    const now = this.clock.now();
    const meters = cost === null ? ownWindowsOf(key) : metersOf(key, now.getTime());
    const request = { key, meters, cost: cost ?? 0, confirm };
    const reading = await this.batcher.add(request);
    if (reading === null) return 'stale';

    const { refusal, limit, quota } = explain(meters, request.cost, reading);
    if (refusal || !quota) return { refusal, limit, quota, admission: null };
    const admission = {
      accountId: key.accountId,
      keyId: key.id,
      admittedAt: now,
      cost: request.cost,
      fromCredits: reading.fromCredits,
      overage: reading.overage,
      accountPeriodId: meters.accountQuota?.id,
      keyPeriodId: meters.keyQuota?.id,
    };
    return { refusal, limit, quota, admission };
  }

  /** Null for a request that is stale. */
  private async takeAll(requests: KeyRequest[]): Promise<(Reading | null)[]> {
    const instant = this.clock.counterInstant();
    const options = { instant, durable: this.settings.auditDurability === 'strict' };
    if (this.settings.redisUrl !== null) await this.fetchWindows(requests, instant);

    const readings = new Map<KeyRequest, Reading | undefined>();
    // The first statement confirms for the whole batch, so later rounds have nothing to confirm.
    let confirm = [...new Set(requests.flatMap((request) => request.confirm))];
    let waiting = requests;
    while (waiting.length > 0) {
      const round = new Round<KeyRequest>();
      const deferred = waiting.filter((request) => !round.add(request));
      const answer = await this.store.take(round, confirm, options);
      confirm = [];
      if ('stale' in answer) {
        waiting = waiting.filter(
          (request) => !request.confirm.some((key) => answer.stale.has(key)),
        );
      } else {
        round.entries.forEach(({ request }, index) => readings.set(request, answer[index]));
        waiting = deferred;
      }
    }
    if (this.settings.redisUrl !== null) this.mirrorWindows(readings);
    return requests.map((request) => readings.get(request) ?? null);
  }

  /** What Redis counted while a key was not metered still counts. */
  private async fetchWindows(requests: KeyRequest[], instant: number | null): Promise<void> {
    const keys = requests.map(({ key }) => key).filter((key) => !this.fetched.has(key));
    if (keys.length === 0) return;
    await this.counters.copyToPostgres([...new Set(keys.map((key) => key.lineageId))], instant);
    for (const key of keys) this.fetched.add(key);
  }

  /** And what is counted here still counts when the key is no longer metered. */
  private mirrorWindows(readings: Map<KeyRequest, Reading | undefined>): void {
    const latest = new Map<string, Reading['keyCounts']>();
    for (const [{ key }, reading] of readings) {
      if (reading?.verdict === 'admitted') latest.set(key.lineageId, reading.keyCounts);
    }
    this.counters.copyFromPostgres(latest);
  }
}
