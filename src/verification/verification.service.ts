import { Injectable } from '@nestjs/common';
import { Clock } from '../common/clock.js';
import { type Refusal, STORE_UNAVAILABLE } from '../common/errors/problem.js';
import { Logger } from '../common/telemetry/logger.js';
import { Metrics } from '../common/telemetry/metrics.js';
import { activeScope } from '../common/telemetry/trace-scope.js';
import { Settings } from '../config/settings.js';
import { isOutage } from '../database/connection-faults.js';
import { RecordBufferService } from '../usage/record-buffer.service.js';
import { decide, UNKNOWN_KEY, unknownKey } from './decide.js';
import { KeyCache } from './key-cache.js';
import { type KeyCount, KeyCounterService } from './key-counter.service.js';
import { digestOf, KeyLoaderService } from './key-loader.service.js';
import type { KeySnapshot } from './key-snapshot.js';
import { OutageGraceService } from './outage-grace.service.js';
import type { AccessRequest, Decision } from './decision.js';

/** The one decision behind every front door: load the key, decide, then count and confirm. */
@Injectable()
export class VerificationService {
  private readonly cache = new KeyCache();

  constructor(
    private readonly settings: Settings,
    private readonly loader: KeyLoaderService,
    private readonly counter: KeyCounterService,
    private readonly grace: OutageGraceService,
    private readonly recorder: RecordBufferService,
    private readonly clock: Clock,
    private readonly logger: Logger,
    metrics: Metrics,
  ) {
    metrics.gauge('cached_keys', 'Keys in the cache.', () => this.cache.size, 'max');
  }

  /** Never rejects: an outage is the refusal `unavailable`. */
  verify(
    secret: string,
    access: AccessRequest,
    requests: KeyCount['requests'] = 1,
  ): Promise<Decision> {
    const about = requests === 0 ? 'caller' : 'key';
    const traced = activeScope()?.decision(about, () => this.check(secret, access, requests));
    return traced ?? this.check(secret, access, requests);
  }

  private async check(
    secret: string,
    access: AccessRequest,
    requests: KeyCount['requests'],
  ): Promise<Decision> {
    if (!this.recorder.hasRoom) return refused(STORE_UNAVAILABLE);
    const digest = digestOf(secret);
    try {
      const cached = this.cached(digest, access);
      if (cached) {
        const decision = await this.decideAndCount({ key: cached, requests, cached: true }, access);
        if (decision) return decision;
        this.cache.delete(digest);
      }

      const key = await this.load(digest, access);
      if (!key) return refused(unknownKey(this.settings.keyPrefix, secret));
      const decision = await this.decideAndCount({ key, requests, cached: false }, access);
      return decision ?? refused(UNKNOWN_KEY);
    } catch (error) {
      return this.unavailable(error);
    }
  }

  /** `verify` for the caller of `/verify`, who is not limited. It counts nothing. */
  async confirm(secret: string, access: AccessRequest): Promise<Decision> {
    const decision = await this.verify(secret, access, 0);
    if (decision.refusal === null) this.noteCaller(decision.key);
    return decision;
  }

  /** The cached key, if it meets the request. It may be stale: only `verifyFor` can rely on it. */
  recall(secret: string, access: AccessRequest): KeySnapshot | undefined {
    const key = this.cached(digestOf(secret), access);
    return key && decide(key, access, this.clock.now()) === null ? key : undefined;
  }

  /**
   * `confirm` of a recalled caller and `verify` of a cached key, in one statement. Null, with
   * nothing counted, when that does not settle it: then ask for each in turn.
   */
  verifyFor(caller: KeySnapshot, secret: string, access: AccessRequest): Promise<Decision | null> {
    const key = this.cached(digestOf(secret), access);
    if (!key || !this.recorder.hasRoom) return Promise.resolve(null);
    const traced = activeScope()?.decision('key', () => this.checkBoth(caller, key, access));
    return traced ?? this.checkBoth(caller, key, access);
  }

  private async checkBoth(
    caller: KeySnapshot,
    key: KeySnapshot,
    access: AccessRequest,
  ): Promise<Decision | null> {
    try {
      const decision = await this.decideAndCount(
        { key, requests: 1, cached: true, caller },
        access,
      );
      if (decision) this.noteCaller(caller);
      return decision;
    } catch (error) {
      return this.unavailable(error);
    }
  }

  /** The last step alone, for the management API, whose guards have loaded the key and decided. */
  async count(key: KeySnapshot, requests: KeyCount['requests'] = 1): Promise<Decision> {
    const decision = await this.counter.countAndConfirm({ key, requests, cached: false }, null);
    return decision ?? refused(UNKNOWN_KEY);
  }

  private cached(digest: string, access: AccessRequest): KeySnapshot | undefined {
    const key = this.cache.get(digest);
    return key && access.sees?.(key) !== false ? key : undefined;
  }

  private async load(digest: string, access: AccessRequest): Promise<KeySnapshot | undefined> {
    const key = await this.loader.load(digest);
    if (!key || access.sees?.(key) === false) return undefined;
    if (!key.firstUse) this.cache.offer(key);
    this.grace.noteConfirmed(key);
    return key;
  }

  /** Null, with nothing counted, when the snapshot turns out to be stale. */
  private decideAndCount(count: KeyCount, access: AccessRequest): Promise<Decision | null> {
    const refusal = decide(count.key, access, this.clock.now());
    return this.counter.countAndConfirm(count, refusal, access.cost ?? 1);
  }

  private unavailable(error: unknown): Decision {
    if (!isOutage(error)) this.logger.error('A key could not be checked.', { err: error });
    return refused(STORE_UNAVAILABLE);
  }

  /** Or the key that a middleware depends on would be reported as unused. */
  private noteCaller(key: KeySnapshot): void {
    if (key.userId === null) this.recorder.noteUse(key, this.clock.now());
  }
}

function refused(refusal: Refusal): Decision {
  return { refusal, key: null, limit: null };
}
