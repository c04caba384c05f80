import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, type TestContext, vi } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { requireProgram } from './programs.js';
import { startServer } from './store-servers.js';

export const PASSWORD = 'p@ss/w:rd#1%';
export const SENTINEL_PASSWORD = 'other+secret=';
/** A user with no more rights than docs/redis.md asks for. */
export const LOGIN = `app:${encodeURIComponent(PASSWORD)}`;
const APP_USER = `user app on >${PASSWORD} ~pocketbook:limit:* +@connection +info +cluster|slots +eval +evalsha +time +hmget +hset +expire`;
const ADMIN_PASSWORD = 'admin-secret';

/** The paths of PEM files. With them, a node speaks only TLS. */
export interface TlsFiles {
  ca: string;
  cert: string;
  key: string;
}

export const until = (check: () => unknown) =>
  vi.waitFor(check, { timeout: 45_000, interval: 100 });

/** A real process with a client of its own. Both end with the test. */
async function startNode(program: string, lines: string[], password: string, tls?: TlsFiles) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'pocketbook-redis-'));
  const file = join(folder, 'redis.conf');
  const listen = tls
    ? `port 0\ntls-port ${port}\ntls-ca-cert-file "${tls.ca}"\ntls-cert-file "${tls.cert}"
       tls-key-file "${tls.key}"\ntls-auth-clients no\ntls-replication yes\ntls-cluster yes`
    : `port ${port}`;
  const common = ['bind 127.0.0.1', listen, `dir "${folder}"`, `requirepass "${password}"`];
  writeFileSync(file, [...common, ...lines].join('\n'));
  const server = await startServer(program, [file], port);
  const client = new Redis({
    host: '127.0.0.1',
    port,
    password,
    protocol: 2,
    tls: tls && { rejectUnauthorized: false },
  }).on('error', () => undefined);
  onTestFinished(async () => {
    client.disconnect();
    await server.kill();
    rmSync(folder, { recursive: true });
  });
  const send = (command: string) => {
    const [name, ...args] = command.split(' ');
    return client.call(name!, args) as Promise<any>;
  };
  return { ...server, port, address: `127.0.0.1:${port}`, client, send };
}

export type RedisProcess = Awaited<ReturnType<typeof startNode>>;

function startDataNode(context: TestContext, lines: string[], tls?: TlsFiles) {
  const common = [
    'save ""',
    'repl-diskless-sync-delay 0',
    `masterauth ${ADMIN_PASSWORD}`,
    APP_USER,
  ];
  const program = requireProgram(context, 'redis-server');
  return startNode(program, [...common, ...lines], ADMIN_PASSWORD, tls);
}

export const inSync = (replica: RedisProcess) =>
  until(async () => expect(await replica.send('INFO replication')).toContain('link_status:up'));

/** A master named `main`, its replica, and sentinels that know both and each other. */
export async function startSentinels(context: TestContext, count: number, tls?: TlsFiles) {
  const program = requireProgram(context, 'redis-sentinel');
  const master = await startDataNode(context, [], tls);
  const replica = await startDataNode(context, [`replicaof 127.0.0.1 ${master.port}`], tls);
  await inSync(replica);
  const lines = [
    `sentinel monitor main 127.0.0.1 ${master.port} ${Math.floor(count / 2) + 1}`,
    `sentinel auth-pass main ${ADMIN_PASSWORD}`,
    'sentinel down-after-milliseconds main 1000',
    'sentinel failover-timeout main 3000',
  ];
  const sentinels: RedisProcess[] = [];
  while (sentinels.length < count) {
    const sentinel = await startNode(program, lines, SENTINEL_PASSWORD, tls);
    await sentinel.send('SENTINEL DEBUG info-period 500 publish-period 200 ping-period 200');
    sentinels.push(sentinel);
  }
  for (const { send } of sentinels) {
    await until(async () => {
      expect(await send('SENTINEL SENTINELS main')).toHaveLength(count - 1);
      expect((await send('SENTINEL REPLICAS main')).join()).toContain('master-link-status,ok');
    });
  }
  return { master, replica, sentinels };
}

/** Three masters that share the slots, and `spares` more that have none. */
export async function startCluster(context: TestContext, spares: number, tls?: TlsFiles) {
  const nodes: (RedisProcess & { id: string; busPort: number })[] = [];
  while (nodes.length < 3 + spares) {
    const busPort = await freePort();
    const lines = ['cluster-enabled yes', `cluster-port ${busPort}`, 'cluster-node-timeout 2000'];
    const node = await startDataNode(context, [...lines, 'cluster-require-full-coverage no'], tls);
    await node.send(`CLUSTER SET-CONFIG-EPOCH ${nodes.length + 1}`);
    for (const other of nodes) {
      await node.send(`CLUSTER MEET 127.0.0.1 ${other.port} ${other.busPort}`);
    }
    const slots = ['0 5460', '5461 10922', '10923 16383'][nodes.length];
    if (slots) await node.send(`CLUSTER ADDSLOTSRANGE ${slots}`);
    nodes.push({ ...node, busPort, id: await node.send('CLUSTER MYID') });
  }
  for (const { send } of nodes) {
    await until(async () => {
      expect(await send('CLUSTER INFO')).toMatch(/state:ok\s+cluster_slots_assigned:16384/);
      const known = (await send('CLUSTER NODES')).match(/master - .* connected/g);
      expect(known).toHaveLength(nodes.length);
    });
  }
  return nodes;
}

export type ClusterProcess = Awaited<ReturnType<typeof startCluster>>[number];

/** Moves a key's slot as `redis-cli --cluster reshard` does. `midway` runs after each step. */
export async function migrateSlot(
  key: string,
  from: ClusterProcess,
  to: ClusterProcess,
  midway: () => Promise<unknown>,
) {
  const slot = await from.send(`CLUSTER KEYSLOT ${key}`);
  await to.send(`CLUSTER SETSLOT ${slot} IMPORTING ${from.id}`);
  await from.send(`CLUSTER SETSLOT ${slot} MIGRATING ${to.id}`);
  await midway();
  const keys = (await from.send(`CLUSTER GETKEYSINSLOT ${slot} 100`)).join(' ');
  await from.send(`MIGRATE 127.0.0.1 ${to.port}  0 5000 AUTH ${ADMIN_PASSWORD} KEYS ${keys}`);
  await midway();
  for (const { send } of [to, from]) await send(`CLUSTER SETSLOT ${slot} NODE ${to.id}`);
  await midway();
}
