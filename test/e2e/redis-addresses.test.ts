import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { expect, it, onTestFinished, type TestContext, vi } from 'vitest';
import { Logger } from '../../src/common/telemetry/logger.js';
import { PostgresCounterStore } from '../../src/rate-limits/postgres-counter.store.js';
import { RedisCounterStore } from '../../src/rate-limits/redis-counter.store.js';
import { guardedService } from '../support/guarded-service.js';
import { requireProgram } from '../support/programs.js';
import {
  LOGIN,
  SENTINEL_PASSWORD,
  startCluster,
  startSentinels,
  type TlsFiles,
} from '../support/redis-groups.js';
import { startRedis } from '../support/store-servers.js';

const service = guardedService();
const QUERY = `?sentinelPassword=${SENTINEL_PASSWORD}`;
/** 127.0.0.1 as an IPv6 address. */
const IPV6 = '[::ffff:127.0.0.1]';

/** Opens a store with this URL, sees that limits hold, and gives what it logged. */
async function complaintsWith(url: string): Promise<string> {
  const logs: string[] = [];
  const logger = new Logger('debug', { write: (line: string) => void logs.push(line) });
  const store = new RedisCounterStore(url, service.app.get(PostgresCounterStore), logger);
  onTestFinished(() => store.onApplicationShutdown());
  await store.onModuleInit();
  const requests = Array.from({ length: 12 }, () => ({
    bucket: crypto.randomUUID(),
    limits: { second: 2, minute: 2, hour: 2 },
    wanted: 3,
    confirm: null,
  }));
  const counts = await store.take(requests, service.clock.counterInstant());
  expect([...counts.values()].map(({ granted }) => granted)).toEqual(requests.map(() => 2));
  expect(logs.join()).not.toMatch(/p@ss|p%40ss|other\+secret|admin-secret|mistyped/);
  return logs.join();
}

/** A server that accepts connections and never answers. */
async function silentAddress(context: TestContext): Promise<string> {
  const redis = await startRedis(requireProgram(context, 'redis-server'));
  onTestFinished(redis.kill);
  redis.signal('SIGSTOP');
  return new URL(redis.url).host;
}

/** A private authority, and its certificate for the name `localhost` alone. */
function certify(context: TestContext): TlsFiles {
  const cwd = mkdtempSync(join(tmpdir(), 'pocketbook-redis-tls-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const request = (args: string) => {
    const all = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${args}`;
    execFileSync(requireProgram(context, 'openssl'), all.split(/\s+/), { cwd, stdio: 'pipe' });
  };
  request('-subj /CN=authority -keyout ca-key -out ca');
  request(`-subj /CN=redis -addext subjectAltName=DNS:localhost -CA ca -CAkey ca-key
    -keyout key -out cert`);
  return { ca: join(cwd, 'ca'), cert: join(cwd, 'cert'), key: join(cwd, 'key') };
}

/** NODE_EXTRA_CA_CERTS is read only as a process starts. */
function trust({ ca }: TlsFiles) {
  const realConnect = tls.connect;
  const spy = vi
    .spyOn(tls, 'connect')
    .mockImplementation((options: any) => realConnect({ ...options, ca: readFileSync(ca) }));
  onTestFinished(() => spy.mockRestore());
}

it('finds the master past a silent sentinel, and says what is wrong with a URL', async (context) => {
  const { master, sentinels } = await startSentinels(context, 1);
  const { address, port } = sentinels[0]!;
  const hosts = `${await silentAddress(context)},${IPV6}:${port}`;

  expect(await complaintsWith(`redis+sentinel://${LOGIN}@${hosts}/main/3${QUERY}`)).toBe('');
  expect(await master.send('INFO keyspace')).toMatch(/^# Keyspace\s+db3:keys=12,\S+\s*$/);

  for (const [url, cure] of [
    [`redis+sentinel://${LOGIN}@${address}/other${QUERY}`, 'know no master by the name'],
    [`redis+sentinel://${LOGIN}@${address}/main`, 'Add ?sentinelPassword='],
    [`redis+sentinel://app:mistyped@${address}/main${QUERY}`, 'Correct the user and password'],
    [`redis+sentinel://:admin-secret@${master.address}/main`, 'is not a sentinel'],
    [`redis://:${SENTINEL_PASSWORD}@${address}`, 'Write it as redis+sentinel://'],
    [`redis+cluster://:${SENTINEL_PASSWORD}@${address}`, 'Write it as redis+sentinel://'],
    [`redis+cluster://${LOGIN}@${master.address}`, 'is not in a cluster'],
  ] as const) {
    expect.soft(await complaintsWith(url), url).toContain(cure);
  }
});

it('finds a cluster past a dead node, and says what is wrong with a URL', async (context) => {
  const [, second, , dead, empty] = await startCluster(context, 2);
  await dead!.kill();

  const hosts = `${dead!.address},${IPV6}:${second!.port}`;
  expect(await complaintsWith(`redis+cluster://${LOGIN}@${hosts}`)).toBe('');
  expect(await complaintsWith(`redis+cluster://app:mistyped@${hosts}`)).toContain(
    'Correct the user and password',
  );

  // This node has no slot, so it sends every key elsewhere.
  for (const path of ['', '/2']) {
    expect(await complaintsWith(`redis://${LOGIN}@${empty!.address}${path}`)).toContain(
      'Write it as redis+cluster://',
    );
  }
});

it.for(['sentinel', 'cluster'])(
  'speaks TLS to every node of rediss+%s, and checks the authority and the name',
  async (mode, context) => {
    const files = certify(context);
    const [node] =
      mode === 'cluster'
        ? await startCluster(context, 0, files)
        : (await startSentinels(context, 1, files)).sentinels;
    const url = (host: string) =>
      `rediss+${mode}://${LOGIN}@${host}:${node!.port}${mode === 'cluster' ? '' : `/main${QUERY}`}`;

    expect(await complaintsWith(url('localhost'))).toContain('NODE_EXTRA_CA_CERTS');
    trust(files);
    expect(await complaintsWith(url('localhost'))).toBe('');
    expect(await complaintsWith(url('127.0.0.1'))).toContain('certificate');
  },
);
