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
  /** 0 for a caller that is not limited. */
  readonly cost: 0 | 1;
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
   * `units` is the cost in quota, and null for a management call.
   */
  async countAndConfirm(
    request: KeyCount,
    refusal: Refusal | null,
    units: number | null = null,
  ): Promise<Decision | null> {
    const { key, cached } = request;
    // A new claim may replace a secret until its first use is committed.
    if (key.firstUse && !refusal && !(await this.firstUse.use(key.digest))) return null;

    const cost = refusal ? 0 : request.cost;
    if (!cached && cost === 0) return { refusal, key, limit: null };
    if (this.isInGrace(request)) return decisionOf(key, refusal, this.takeInGrace(request, cost));
    try {
      const outcome = await this.take(request, cost, units);
      if (cached && outcome !== 'stale') this.noteConfirmed(request);
      return decisionOf(key, refusal, outcome);
    } catch (error) {
      if (!this.isInGrace(request)) throw error;
      return decisionOf(key, refusal, this.takeInGrace(request, cost));
    }
  }

  /** The one place where a key's request reaches a store, and so where the store is chosen. */
  private take(
    { key, cached, caller }: KeyCount,
    wanted: number,
    units: number | null,
  ): Promise<Outcome | MeteredOutcome> {
    const confirm = cached ? key : null;
    if (wanted > 0 && isMetered(key)) {
      const stamps = [confirm, caller ?? null].filter((each) => each !== null);
      return this.metering.take(key, units, stamps);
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
  private isInGrace({ key, cached, cost }: KeyCount): boolean {
    return cached && this.grace.covers(key) && (cost === 0 || !isMetered(key));
  }

  /** Answers at once, and asks the store in the background, to learn when it is up again. */
  private takeInGrace(request: KeyCount, cost: number): Outcome {
    // The key's grace says nothing of the caller, who must be checked separately.
    if (request.caller) return 'stale';
    this.take(request, 0, null).catch(() => undefined);
    return cost === 0 ? 'confirmed' : this.grace.count(request.key);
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
