import { once } from 'node:events';
import { Redis, type RedisOptions } from 'ioredis';
import type { RedisNode, SentinelUrl } from '../config/redis-url.js';
import { groupTls, nodeAt, redisAddress, serverName } from './redis-address.js';
import {
  NODE_OPTIONS,
  type RedisConnection,
  type Reply,
  RETRY_MS,
  type ScriptCall,
  type Scripted,
  TIMEOUT_MS,
} from './redis-connection.js';
import { cureFor } from './redis-cures.js';
import type { ScriptName } from './redis-scripts.js';

const OPTIONS = { ...NODE_OPTIONS, retryStrategy: () => RETRY_MS, enableOfflineQueue: false };

/** To the one node that holds every counter: a lone server, or the master that Sentinel names. */
export class RedisMasterConnection implements RedisConnection {
  private readonly redis: Redis;

  constructor(target: string | SentinelUrl, onError: (error: Error) => void) {
    if (typeof target === 'string') {
      const { url, ...options } = redisAddress(target);
      this.redis = new Redis(url, { ...options, ...OPTIONS });
    } else {
      this.redis = new Redis({ ...sentinelOptions(target), ...OPTIONS });
    }
    // The driver reports only the last sentinel's error, which may say less than an earlier one.
    let refusal: Error | null = null;
    this.redis.on('sentinelError', (error: Error) => {
      if (cureFor(error.message)) refusal = error;
    });
    this.redis.on('connect', () => (refusal = null));
    this.redis.on('error', (error: Error) => {
      onError(refusal ?? error);
      refusal = null;
    });
  }

  get isReady(): boolean {
    return this.redis.status === 'ready';
  }

  get isWhole(): boolean {
    return this.isReady;
  }

  async opened(signal: AbortSignal): Promise<void> {
    if (!this.isReady) await once(this.redis, 'ready', { signal });
  }

  async run(script: ScriptName, calls: readonly ScriptCall[]): Promise<Reply[]> {
    const pipeline = this.redis.pipeline();
    for (const call of calls) void (pipeline as unknown as Scripted)[script](...call);
    try {
      return (await pipeline.exec()) ?? [];
    } catch (error) {
      return calls.map(() => [error as Error, null]);
    }
  }

  /** A new connection asks the sentinels again, and so leaves a master that became a replica. */
  reset(): void {
    if (this.isReady) this.redis.stream.destroy();
  }

  close(): void {
    this.redis.disconnect();
  }
}

function sentinelOptions(url: SentinelUrl): RedisOptions {
  const options = {
    ...url.login,
    db: url.db,
    name: url.master,
    sentinels: [...url.nodes],
    sentinelUsername: url.sentinelLogin.username,
    sentinelPassword: url.sentinelLogin.password,
    // Short, so that a silent sentinel leaves time to ask the next before the service starts.
    sentinelCommandTimeout: TIMEOUT_MS / 2,
    sentinelRetryStrategy: () => RETRY_MS,
    sentinelReconnectStrategy: () => RETRY_MS,
    // After SENTINEL FAILOVER the old master takes writes for some seconds, and then loses them.
    failoverDetector: true,
  } satisfies RedisOptions;
  if (!url.tls) return options;
  const tls = groupTls(url.nodes);
  const natMap = (address: string): RedisNode => {
    const node = nodeAt(address);
    return { ...node, ...serverName(node.host) };
  };
  return { ...options, tls, sentinelTLS: tls, enableTLSForSentinelMode: true, natMap };
}
