import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { SECOND_MS } from '../common/clock.js';
import type { Logger } from '../common/telemetry/logger.js';
import { activeScope } from '../common/telemetry/trace-scope.js';
import { parseRedisUrl } from '../config/redis-url.js';
import { perWindow, WINDOWS } from '../keys/limit-windows.js';
import { type CountRequest, CounterStore, readWindowCounts } from './counter-store.js';
import type { PostgresCounterStore } from './postgres-counter.store.js';
import { RedisClusterConnection } from './redis-cluster.connection.js';
import {
  type RedisConnection,
  type Reply,
  type ScriptCall,
  TIMEOUT_MS,
} from './redis-connection.js';
import { cureFor } from './redis-cures.js';
import { RedisMasterConnection } from './redis-master.connection.js';
import type { ScriptName } from './redis-scripts.js';
import type { WindowCounts } from './windows.js';

const keyOf = (bucket: string): string => `pocketbook:limit:{${bucket}}`;

/** PostgreSQL confirms the stamps, then Redis counts. What Redis cannot count, PostgreSQL does. */
export class RedisCounterStore extends CounterStore implements OnModuleInit, OnApplicationShutdown {
  private readonly redis: RedisConnection;
  private failing = false;
  private readonly curesLogged = new Set<string>();
  private callFailedAt = -Infinity;

  constructor(
    redisUrl: string,
    private readonly postgres: PostgresCounterStore,
    private readonly logger: Logger,
  ) {
    super();
    const url = parseRedisUrl(redisUrl);
    const onError = (error: Error): void => this.fail(error);
    this.redis =
      url?.mode === 'cluster'
        ? new RedisClusterConnection(url, onError)
        : new RedisMasterConnection(url ?? redisUrl, onError);
  }

  get isUp(): boolean {
    return this.redis.isWhole && !this.failing;
  }

  /** So that the first requests are not counted in the other store. */
  async onModuleInit(): Promise<void> {
    const signal = AbortSignal.timeout(2 * TIMEOUT_MS);
    await this.redis.opened(signal).catch(() => {
      this.fail(new Error('No connection was made in time.'));
    });
  }

  onApplicationShutdown(): void {
    this.redis.close();
  }

  async take(
    requests: readonly CountRequest[],
    instant: number | null,
  ): Promise<Map<string, WindowCounts>> {
    if (!this.redis.isReady) {
      this.fail(new Error('The connection is closed.'));
      return this.postgres.take(requests, instant);
    }
    const current = await this.postgres.current(requests);
    if (current.length === 0) return new Map();
    const counted = await this.count(current, instant);
    if (counted.size === current.length) return counted;
    // Only these, so that one shard's failure leaves the windows on the others as they are.
    const missed = current.filter(({ bucket }) => !counted.has(bucket));
    return new Map([...counted, ...(await this.postgres.take(missed, instant))]);
  }

  async copyToPostgres(buckets: readonly string[], instant: number | null): Promise<void> {
    if (!this.redis.isReady) return;
    const limits = perWindow(() => 0);
    const reads = buckets.map((bucket) => ({ bucket, limits, wanted: 0, confirm: null }));
    const counts = await this.count(reads, instant);
    if (counts.size > 0) await this.postgres.raise(counts);
  }

  /** No request waits for it, since PostgreSQL has decided. */
  copyFromPostgres(counts: ReadonlyMap<string, WindowCounts>): void {
    if (!this.redis.isReady || counts.size === 0) return;
    const calls = [...counts].map(([bucket, { at, before, granted }]): ScriptCall => {
      return [keyOf(bucket), at, ...WINDOWS.map(({ name }) => before[name] + granted)];
    });
    void this.run('raise', calls);
  }

  /** Leaves out the buckets that Redis failed to count. */
  private async count(
    requests: readonly CountRequest[],
    instant: number | null,
  ): Promise<Map<string, WindowCounts>> {
    const at = instant === null ? [] : [Math.floor(instant / SECOND_MS)];
    const calls = requests.map(({ bucket, wanted, limits }): ScriptCall => {
      return [keyOf(bucket), bucket, wanted, ...WINDOWS.map(({ name }) => limits[name]), ...at];
    });
    const replies = await this.run('take', calls);
    return new Map(
      replies.filter(([error]) => !error).map(([, line]) => readWindowCounts(line as string)),
    );
  }

  private async run(script: ScriptName, calls: readonly ScriptCall[]): Promise<Reply[]> {
    const sent = this.redis.run(script, calls);
    activeScope()?.statement('redis', script, sent.then(throwFirstError));
    const replies = await sent;
    const error = replies.find(([failure]) => failure)?.[0];
    if (error) {
      this.callFailedAt = performance.now();
      this.fail(error);
      this.redis.reset();
    } else if (this.failing) {
      this.recover();
    }
    return replies;
  }

  /** A batch that missed the failing shard of a cluster proves nothing. */
  private recover(): void {
    if (!this.redis.isWhole || performance.now() - this.callFailedAt < SECOND_MS) return;
    this.logger.info('Redis answers again, and has the counters back.');
    this.failing = false;
    this.curesLogged.clear();
  }

  /** Only the message is logged: the driver's errors carry their command, which may be AUTH. */
  private fail({ message }: Error): void {
    const cure = cureFor(message);
    if (this.failing && (cure === undefined || this.curesLogged.has(cure))) return;
    this.failing = true;
    if (cure !== undefined) this.curesLogged.add(cure);
    this.logger.error('Redis does not answer, so requests are counted in PostgreSQL.', {
      reason: message,
      cure,
    });
  }
}

function throwFirstError(replies: readonly Reply[]): void {
  for (const [error] of replies) if (error) throw error;
}
