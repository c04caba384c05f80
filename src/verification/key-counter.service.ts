import { Injectable } from '@nestjs/common';
import type { Refusal } from '../common/errors/problem.js';
import { FirstUseStore } from '../keys/rotation/first-use.store.js';
import { type MeteredOutcome, MeteringService } from '../metering/metering.service.js';
import { isMetered } from '../metering/meters.js';
import { type Outcome, rateLimited, RateLimitService } from '../rate-limits/rate-limit.service.js';
import type { KeySnapshot } from './key-snapshot.js';
import { OutageGraceService } from './outage-grace.service.js';
import type { Decision } from './decision.js';

export interface KeyCount {
  readonly key: KeySnapshot;
  /** What it takes from the rate limits: 0 for a caller that is not limited. */
  readonly requests: 0 | 1;
  /** False when the key was loaded after the request arrived, and so needs no confirming. */
  readonly cached: boolean;
  /** The cached caller of `/verify`, which the same statement confirms. */
  readonly caller?: KeySnapshot;
}

/** The last step of a verification: counts the request, and confirms what the decision read. */
@Injectable()
export class KeyCounterService {
  constructor(
    private readonly limiter: RateLimitService,
    private readonly metering: MeteringService,
    private readonly grace: OutageGraceService,
    private readonly firstUse: FirstUseStore,
  ) {}

  /**
   * A refusal is confirmed too, at no cost. Null, with nothing counted, if a snapshot is stale.
   * `cost` is in units of quota, and null for a management call.
   */
  async countAndConfirm(
    count: KeyCount,
    refusal: Refusal | null,
    cost: number | null = null,
  ): Promise<Decision | null> {
    const { key, cached } = count;
    // A new claim may replace a secret until its first use is committed.
    if (key.firstUse && !refusal && !(await this.firstUse.use(key.digest))) return null;

    const wanted = refusal ? 0 : count.requests;
    if (!cached && wanted === 0) return { refusal, key, limit: null };
    if (this.isInGrace(count)) return decisionOf(key, refusal, this.takeInGrace(count, wanted));
    try {
      const outcome = await this.take(count, wanted, cost);
      if (cached && outcome !== 'stale') this.noteConfirmed(count);
      return decisionOf(key, refusal, outcome);
    } catch (error) {
      if (!this.isInGrace(count)) throw error;
      return decisionOf(key, refusal, this.takeInGrace(count, wanted));
    }
  }

  /** The one place where a key's request reaches a store, and so where the store is chosen. */
  private take(
    { key, cached, caller }: KeyCount,
    wanted: number,
    cost: number | null,
  ): Promise<Outcome | MeteredOutcome> {
    const confirm = cached ? key : null;
    if (wanted > 0 && isMetered(key)) {
      const stamps = [confirm, caller ?? null].filter((each) => each !== null);
      return this.metering.take(key, cost, stamps);
    }
    return this.limiter.take({
      bucket: key.lineageId,
      limits: key.limits,
      wanted,
      confirm,
      caller,
    });
  }

  /** One process cannot know what is left of a quota or a pooled limit. */
  private isInGrace({ key, cached, requests }: KeyCount): boolean {
    return cached && this.grace.covers(key) && (requests === 0 || !isMetered(key));
  }

  /** Answers at once, and asks the store in the background, to learn when it is up again. */
  private takeInGrace(count: KeyCount, wanted: number): Outcome {
    // The key's grace says nothing of the caller, who must be checked separately.
    if (count.caller) return 'stale';
    this.take(count, 0, null).catch(() => undefined);
    return wanted === 0 ? 'confirmed' : this.grace.count(count.key);
  }

  private noteConfirmed({ key, caller }: KeyCount): void {
    this.grace.noteConfirmed(key);
    if (caller) this.grace.noteConfirmed(caller);
  }
}

function decisionOf(
  key: KeySnapshot,
  refusal: Refusal | null,
  outcome: Outcome | MeteredOutcome,
): Decision | null {
  if (outcome === 'stale') return null;
  if (outcome === 'confirmed') return { refusal, key, limit: null };
  if ('admission' in outcome) {
    const { limit, quota, admission } = outcome;
    return { refusal: outcome.refusal, key, limit, quota, admission };
  }
  return { refusal: outcome.admitted ? null : rateLimited(outcome), key, limit: outcome };
}
