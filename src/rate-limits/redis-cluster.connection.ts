import { once } from 'node:events';
import { Cluster, type Redis, type RedisOptions } from 'ioredis';
import { SECOND_MS } from '../common/clock.js';
import type { ClusterUrl, RedisNode } from '../config/redis-url.js';
import { groupTls, nodeAt, serverName } from './redis-address.js';
import {
  NODE_OPTIONS,
  type RedisConnection,
  type Reply,
  RETRY_MS,
  type ScriptCall,
  type Scripted,
  TIMEOUT_MS,
} from './redis-connection.js';
import type { ScriptName } from './redis-scripts.js';

/** The driver's words for a node that is not connected, whatever the reason. */
const NOT_CONNECTED = 'Connection is closed.';

/** Each call goes by itself to the master of its key's slot, and succeeds or fails by itself. */
export class RedisClusterConnection implements RedisConnection {
  private readonly cluster: Cluster;
  /** The first attempts to connect to nodes that have just become known. */
  private readonly joining = new Set<Promise<unknown>>();
  private nodeError: Error | null = null;
  private refreshedAt = -Infinity;

  constructor(url: ClusterUrl, onError: (error: Error) => void) {
    this.cluster = createCluster(url);
    this.cluster.on('+node', (node: Redis) => this.join(node));
    this.cluster.on('node error', (error: Error) => {
      if (error.message !== NOT_CONNECTED) this.nodeError = error;
    });
    // The cluster's own error says only that no node answered.
    this.cluster.on('error', (error: Error) => onError(this.nodeError ?? error));
    this.cluster.on('ready', () => (this.nodeError = null));
  }

  get isReady(): boolean {
    return this.cluster.status === 'ready';
  }

  get isWhole(): boolean {
    return this.isReady && this.cluster.nodes('master').every(({ status }) => status === 'ready');
  }

  async opened(signal: AbortSignal): Promise<void> {
    if (!this.isReady) await once(this.cluster, 'ready', { signal });
    await Promise.all(this.joining);
  }

  run(script: ScriptName, calls: readonly ScriptCall[]): Promise<Reply[]> {
    return Promise.all(
      calls.map((call) =>
        this.send(script, call).then(
          (answer): Reply => [null, answer],
          (error: Error): Reply => [error, null],
        ),
      ),
    );
  }

  reset(): void {
    if (!this.isReady || performance.now() - this.refreshedAt < SECOND_MS) return;
    this.refreshedAt = performance.now();
    this.cluster.refreshSlotsCache((error) => {
      // No known node answers. They may all have new addresses, so start again from the URL's.
      if (error && this.isReady) this.cluster.disconnect(true);
    });
  }

  close(): void {
    this.cluster.disconnect();
  }

  private async send(script: ScriptName, call: ScriptCall): Promise<unknown> {
    const scripted = this.cluster as unknown as Scripted;
    try {
      return await scripted[script](...call);
    } catch (error) {
      // A slot that moves to a new node is no failure: the call was held back until that connects.
      if ((error as Error).message !== NOT_CONNECTED || this.joining.size === 0) throw error;
      await Promise.all(this.joining);
      return scripted[script](...call);
    }
  }

  /** The driver would connect at the first call, and refuse the others of its batch. */
  private join(node: Redis): void {
    node.on('reconnecting', () => this.reset());
    const attempt: Promise<unknown> = node
      .connect()
      .catch(() => undefined)
      .finally(() => this.joining.delete(attempt));
    this.joining.add(attempt);
  }
}

function createCluster({ nodes, login, tls }: ClusterUrl): Cluster {
  const withTls = (node: RedisNode): RedisNode & Pick<RedisOptions, 'tls'> =>
    tls ? { ...node, tls: { ...groupTls(nodes), ...serverName(node.host) } } : node;
  const { scripts, ...nodeOptions } = NODE_OPTIONS;
  return new Cluster(nodes.map(withTls), {
    scripts,
    // `socketTimeout` ends the connection to a node that hangs, so that it delays one batch only.
    redisOptions: { ...nodeOptions, ...login, socketTimeout: TIMEOUT_MS },
    natMap: (address) => withTls(nodeAt(address)),
    // The driver would give up when one name is unknown, and check certificates against addresses.
    dnsLookup: (host, done) => done(null, host),
    clusterRetryStrategy: () => RETRY_MS,
    // A node that is down stays known, so calls for its slots fail at once and PostgreSQL counts.
    clusterNodeRetryStrategy: () => RETRY_MS,
    enableOfflineQueue: false,
    retryDelayOnFailover: 0,
    retryDelayOnClusterDown: 0,
    // The check would hide why a cluster is down, which its answer to a call tells.
    enableReadyCheck: false,
  });
}
