import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { HOUR_MS } from '../../src/common/clock.js';
import { identifyProcess } from '../../src/database/embedded/process-identity.js';
import { findRunningPostgres } from '../../src/database/embedded/running-cluster.js';
import { createDatabase } from '../support/database.js';
import { runStatement } from '../support/database-server.js';
import { openWebSocket, startLiveUpstream } from '../support/live-upstream.js';
import { BIN, spawnService, temporaryDataDir } from '../support/service-process.js';
import { AMPLE, startTraffic } from '../support/traffic.js';
import {
  childrenOf,
  logged,
  PATIENT,
  startWorkers,
  WITH_PROBE,
} from '../support/worker-processes.js';

const SLOW = { timeout: 180_000 };
const ADMITTED = 'pocketbook_requests_total{outcome="admitted"}';

type Service = Awaited<ReturnType<typeof startWorkers>>;

const reader = async (service: Service, fields: object = {}, key?: string) => {
  const body = { permissions: ['transactions.read'], ...AMPLE, ...fields };
  return (await service.call('POST /api-keys', { body, key })).body;
};

/** Sends requests all at once, and gives their statuses. Both workers must have answered. */
async function race(service: Service, key: string, count: number, path?: string) {
  const answers = await Promise.all(Array.from({ length: count }, () => service.use(key, path)));
  expect(new Set(answers.map(({ worker }) => worker)).size).toBe(2);
  const statuses: Record<number, number> = {};
  for (const { status } of answers) statuses[status!] = (statuses[status!] ?? 0) + 1;
  return statuses;
}

/** The settings of a service on its own database, before an upstream with WebSockets. */
async function ownStores() {
  const [database, upstream] = [await createDatabase({ empty: true }), await startLiveUpstream()];
  onTestFinished(() => upstream.stop().then(database.drop));
  const DATA_DIR = temporaryDataDir();
  const ROUTES_FILE = join(dirname(DATA_DIR), 'routes.yaml');
  writeFileSync(
    ROUTES_FILE,
    `upstreams:\n  books: { url: "\${BOOKS_URL}" }\n` +
      'routes:\n  - { method: GET, path: /echo, scope: transactions.read, upstream: books }\n',
  );
  const env = { DATA_DIR, ROUTES_FILE, DATABASE_URL: database.url, BOOKS_URL: upstream.url };
  return { env, database };
}

/** The exit status, and the lines on standard error but for the cron library's note of a late tick. */
async function ending(ended: Service['ended']) {
  const { status, stderr } = await ended;
  return [status, ...stderr.split('\n').filter((line) => line && !line.startsWith('[Cron]'))];
}

const SERVE = { command: [...BIN, 'serve'] };
const alive = (pids: number[]) => pids.filter((pid) => identifyProcess(pid) !== null);

describe('two workers', SLOW, () => {
  it('admit exactly the limit and the quota, refuse a revoked key, and add up', async () => {
    const service = await startWorkers(WITH_PROBE);
    expect(service.output.stdout.match(/is ready at/g)).toHaveLength(1);
    expect((await fetch(`${service.url}/health/ready`)).status).toBe(200);

    const hour = () => Math.floor(Date.now() / HOUR_MS);
    const began = hour();
    const limited = await race(service, (await reader(service, { rateLimitPerHour: 40 })).key, 120);
    // The real clock may have brought a new hour, and so a new limit.
    if (hour() === began) expect(limited).toEqual({ 200: 40, 429: 80 });

    const plan = { name: 'small', quota: { limit: 30, period: 'month' } };
    await service.call('POST /usage/plans', { body: plan });
    const customer = await service.call('POST /accounts', { body: { name: 'C', plan: 'small' } });
    const metered = await reader(
      service,
      { rateLimit: 1000, burstLimit: 1000 },
      customer.body.adminKey,
    );
    expect(await race(service, metered.key, 90)).toEqual({ 200: 30, 402: 60 });

    for (let round = 0; round < 5; round += 1) {
      const { id, key } = await reader(service);
      expect(await race(service, key, 20)).toEqual({ 200: 20 });
      await service.call(`DELETE /api-keys/${id}`);
      expect(await race(service, key, 20)).toEqual({ 401: 20 });
    }
    const revoked = 'pocketbook_requests_total{outcome="key_revoked"}';
    expect([await service.metric(revoked), await service.metric(revoked)]).toEqual([100, 100]);
    expect(await service.metric('pocketbook_workers')).toBe(2);

    const probe = async (pid: number) => {
      process.kill(pid, 'SIGUSR2');
      const line = () => new RegExp(`probe ${pid} (.*)\n`).exec(service.output.stdout)?.[1];
      await expect.poll(line, PATIENT).toBeDefined();
      return JSON.parse(line()!);
    };
    expect(await probe(service.pid)).toMatchObject({ hasNest: false });
    expect(await Promise.all(service.workers().map(probe))).toEqual(
      Array(2).fill({ hasNest: true, isTuned: true }),
    );
  });

  it('are replaced on the same ports with the same rules, and their counts stay', async () => {
    const { env } = await ownStores();
    const service = await startWorkers({ ...env, GATEWAY_PORT: '0' }, SERVE);
    expect(service.gatewayUrl).not.toBe(service.url);
    const { key } = await reader(service);
    const before = await service.metric(ADMITTED);
    expect(await race(service, key, 20, '/echo')).toEqual({ 200: 20 });

    // One that is asked to stop hands over what it has counted since the last scrape.
    process.kill(service.workers()[0]!, 'SIGTERM');
    await service.replaced(1);
    const counted = await service.metric(ADMITTED);
    expect(counted).toBeGreaterThanOrEqual(before + 20);

    writeFileSync(env.ROUTES_FILE, 'routes: [half-saved');
    for (const pid of service.workers()) process.kill(pid, 'SIGKILL');
    await service.replaced(3);
    expect(await race(service, key, 20, '/echo')).toEqual({ 200: 20 });
    expect(await service.metric(ADMITTED)).toBeGreaterThanOrEqual(counted + 20);
    expect(await service.metric('pocketbook_worker_exits_total{reason="failed"}')).toBe(2);

    const jobRuns = () => service.metric('pocketbook_job_runs_total{name="deliver-notifications"}');
    const runs = await jobRuns();
    await expect.poll(jobRuns, { ...PATIENT, interval: 500 }).toBeGreaterThan(runs);
  });

  it('retry with back-off while one serves, and end the service when none can start', async () => {
    const { env, database } = await ownStores();
    const service = await startWorkers(env, SERVE);
    const [first, second] = service.workers();
    await runStatement(
      database.url,
      `INSERT INTO migrations (timestamp, name) VALUES (9, 'Later9')`,
    );

    process.kill(first!, 'SIGKILL');
    const delays = () => logged(service, 'will be replaced').map(({ delayMs }) => delayMs);
    await expect.poll(() => delays().slice(0, 2), PATIENT).toEqual([250, 500]);
    expect((await service.call('GET /api-keys/self')).status).toBe(200);

    process.kill(second!, 'SIGKILL');
    expect(await ending(service.ended)).toEqual([
      1,
      expect.stringMatching(/^The database has a migration/),
    ]);
  });

  it.each<[string, (service: Service) => Service['ended']]>([
    ['SIGTERM', (service) => service.signal('SIGTERM')],
    ['Ctrl-C', (service) => service.signalGroup('SIGINT')],
  ])('save every record on %s under load, before the database stops', async (_how, stop) => {
    const service = await startWorkers();
    const workers = service.workers();
    const { id, key } = await reader(service);
    const traffic = startTraffic([service.url], key, 8);
    await expect.poll(() => traffic.answers.length, PATIENT).toBeGreaterThan(300);

    expect(await ending(stop(service))).toEqual([0]);
    const served = (await traffic.stop()).filter(({ status }) => status === 200);
    expect(logged(service, 'will be replaced')).toEqual([]);
    expect(alive(workers)).toEqual([]);
    expect(await findRunningPostgres(service.DATA_DIR)).toBeNull();

    const alone = await startWorkers({ DATA_DIR: service.DATA_DIR, WORKERS: '' });
    expect(alone.workers()).toEqual([]);
    expect((await alone.call(`GET /api-keys/${id}/usage`)).body.totalRequests).toBe(served.length);
  });

  it('end with a killed primary, though one is stuck and both hold WebSockets', async () => {
    const { env } = await ownStores();
    const service = await startWorkers({ ...env, ...WITH_PROBE }, SERVE);
    const workers = service.workers();
    const { key } = await reader(service);
    const sockets = [];
    while (sockets.length < 4) sockets.push(await openWebSocket(`${service.url}/echo`, key));
    process.kill(workers[0]!, 'SIGALRM');
    await expect.poll(() => service.output.stdout, PATIENT).toContain('jammed');

    process.kill(service.pid, 'SIGKILL');
    await expect.poll(() => alive(workers), { timeout: 20_000 }).toEqual([]);
    const closures = await Promise.all(sockets.map(({ closed }) => closed));
    // The worker that could still act said goodbye.
    expect(new Set(closures.map((closure) => parseInt(closure)))).toEqual(new Set([1001, 1006]));
  });

  it('say once that the port is taken, and stop the database', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    onTestFinished(() => void taken.close());
    const PORT = String((taken.address() as AddressInfo).port);
    const DATA_DIR = temporaryDataDir();

    const { ended } = spawnService({ DATA_DIR, PORT, WORKERS: '2' });
    expect(await ending(ended)).toEqual([1, expect.stringContaining('is already in use')]);
    expect(await findRunningPostgres(DATA_DIR)).toBeNull();
  });

  it('stop quietly on a Ctrl-C during the start', async () => {
    const service = spawnService({ ...(await ownStores()).env, WORKERS: '2' }, SERVE);
    await expect.poll(() => childrenOf(service.pid), PATIENT).toHaveLength(1);
    expect(await ending(service.signalGroup('SIGINT'))).toEqual([0]);
  });
});
