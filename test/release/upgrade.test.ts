import { createHash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished, type TestContext, vi } from 'vitest';
import { DAY_MS } from '../../src/common/clock.js';
import { addRole } from '../support/awkward-database.js';
import { runCli } from '../support/command-line.js';
import { runStatement } from '../support/database-server.js';
import { createDatabase } from '../support/database.js';
import { httpCall, outcome } from '../support/http-client.js';
import { cookieOf } from '../support/members.js';
import { requireFirstRelease } from '../support/released.js';
import { TEST_MASTER_KEY } from '../support/service.js';
import {
  BIN,
  type ServiceProcess,
  spawnService,
  startServiceProcess,
  temporaryDataDir,
} from '../support/service-process.js';
import { startUpstream } from '../support/upstream.js';
import { startReceiver } from '../support/webhook-receiver.js';
import { done } from './done.js';

// Whichever test comes first may have to build release 1.0.
vi.setConfig({ testTimeout: 600_000 });

const TODAY = { command: [...BIN, 'serve'] };
const MEMBER = { email: 'editor@example.com', password: 'a long password of my own' };

/** What a key with `orders.read` gets under either routes file. */
const ROUTED = {
  'GET /orders/7': '200',
  'HEAD /orders/7': '200',
  'POST /orders/7': '403 insufficient_scope',
  'GET /status': '200',
  'GET /elsewhere': '404 route_not_found',
};

const OPENAPI = `openapi: 3.0.3
paths:
  /orders/{id}:
    get: {}
    post: { x-scope: orders.write }
  /status:
    get: { security: [] }
`;

const fromNow = (days: number) => new Date(Date.now() + days * DAY_MS).toISOString();

function clientOf({ url, adminKey }: ServiceProcess) {
  const api = (method: string, path: string, body?: object, key: string | null = adminKey) =>
    httpCall(`${url}/api/v1${path}`, method, { key, body });
  const use = async (key: string, route = 'GET /orders/7') => {
    const [method, path] = route.split(' ');
    return outcome(await httpCall(url + path, method!, { key }));
  };
  return {
    api,
    use,
    get: (path: string) => done(api('GET', path)),
    post: (path: string, body?: object, key?: string) => done(api('POST', path, body, key)),
    async expectRouted(key: string) {
      const outcomes: Record<string, string> = {};
      for (const route of Object.keys(ROUTED)) outcomes[route] = await use(key, route);
      expect(outcomes).toEqual(ROUTED);
    },
  };
}

/** Has release 1.0 make an installation and use it, and stops it. Gives the checks for afterwards. */
async function useFirstRelease(context: TestContext, settings: object, routes?: string) {
  const { bin, folder } = await requireFirstRelease(context);
  const [upstream, receiver] = await Promise.all([startUpstream(), startReceiver()]);
  onTestFinished(upstream.stop);
  const DATA_DIR = temporaryDataDir();
  const ROUTES_FILE = join(DATA_DIR, '../routes.yaml');
  const manual = readFileSync(join(folder, 'docs/guarding-an-api.md'), 'utf8');
  writeFileSync(ROUTES_FILE, routes ?? /```yaml\n([^`]*)/.exec(manual)![1]!);
  const env = {
    ...{ DATA_DIR, ROUTES_FILE, UPSTREAM_URL: upstream.url },
    ...{ WEBHOOK_ALLOW_PRIVATE: 'true', RUN_JOBS: 'false', ...settings },
  };
  const firstRelease = { command: [...bin, 'serve'] };
  const old = await startServiceProcess(env, firstRelease);
  const { api, get, post, expectRouted } = clientOf(old);

  const issue = (fields = {}) => post('/api-keys', { permissions: ['orders.read'], ...fields });
  const hook = await post('/webhooks', { url: receiver.url, events: ['key.revoked'] });
  const [shared, inGrace, revoked] = [await issue(), await issue(), await issue()];
  const successor = await post(`/api-keys/${inGrace.id}/rotate`, { gracePeriodDays: 7 });
  const due = await issue({ rotation: { nextAt: fromNow(0), selfClaim: true } });
  await post('/jobs/rotate-keys/run');

  const member = await post('/members', { email: MEMBER.email });
  const invitation = { token: member.invitation.token, password: MEMBER.password };
  const cookie = cookieOf(await api('POST', '/invitations/accept', invitation, null));
  await post(`/api-keys/${shared.id}/share`, { userIds: [member.id], level: 'editor' });
  const asMember = (url: string, method: string, path: string, body?: object) =>
    httpCall(`${url}/api/v1${path}`, method, { body, headers: { cookie, origin: url } });
  const { token } = await done(asMember(old.url, 'POST', `/api-keys/${shared.id}/tokens`, {}));

  const usage = `/api-keys/${shared.id}/usage?from=${fromNow(-1)}&to=${fromNow(1)}`;
  await expectRouted(shared.key);
  await expect.poll(async () => (await get(usage)).totalRequests).toBe(3);
  await post('/jobs/seal-audit/run');
  const period = { startDate: fromNow(-1), endDate: fromNow(0) };
  const report = await post('/compliance-reports', {
    ...period,
    includeUsage: true,
    includeAuditLogs: true,
  });
  const [{ sha256 }] = (await get('/compliance-reports')).complianceReports;
  // Its delivery waits in the outbox, since no job runs.
  await done(api('DELETE', `/api-keys/${revoked.id}`));
  const checkpoint = await get('/audit-logs/checkpoint');

  const answers: Record<string, unknown> = {};
  for (const path of [
    ...[shared, inGrace, successor, due, revoked].map(({ id }) => `/api-keys/${id}`),
    ...[`/api-keys/${shared.id}/share`, `/api-keys/${shared.id}/audit-logs`, usage],
    ...['/members', '/webhooks', '/alerts', `/compliance-reports/${report.id}`],
  ]) {
    answers[path] = await get(path);
  }
  expect((await old.signal('SIGTERM')).status).toBe(0);

  async function expectAllToWork(service: ServiceProcess) {
    const { api, get, post, use, expectRouted } = clientOf(service);
    for (const [path, answer] of Object.entries(answers)) {
      expect(await get(path), path).toMatchObject(answer as object);
    }
    const { bytes } = await api('GET', `/compliance-reports/${report.id}?format=json`);
    expect(createHash('sha256').update(bytes).digest('hex')).toBe(sha256);

    await expectRouted(shared.key);
    expect([await use(token), await use(revoked.key)]).toEqual(['200', '401 key_revoked']);
    await done(asMember(service.url, 'POST', `/api-keys/${shared.id}/tokens`, {}));
    expect(outcome(await api('POST', '/sessions', MEMBER, null))).toBe('201');

    expect(receiver.posts).toEqual([]);
    await post('/jobs/deliver-notifications/run');
    const signed = receiver.posts.map(({ body, headers }) =>
      new Webhook(hook.secret).verify(body, headers),
    );
    expect(JSON.stringify(signed)).toContain(revoked.id);

    expect([await use(inGrace.key), await use(successor.key)]).toEqual(['200', '200']);
    await done(api('DELETE', `/api-keys/${inGrace.id}`));
    expect([await use(inGrace.key), await use(successor.key)]).toEqual(['401 key_revoked', '200']);
    const claimed = await post('/api-keys/self/claim', undefined, due.key);
    expect([claimed.rotatedFrom, await use(claimed.key)]).toEqual([due.id, '200']);

    await expect.poll(async () => (await get(usage)).totalRequests).toBe(7);
    await post('/jobs/seal-audit/run');
    expect(await post('/audit-logs/verify', { checkpoint })).toMatchObject({ valid: true });
    await service.signal('SIGTERM');
  }
  return { env, firstRelease, key: shared.key, expectAllToWork };
}

it('opens the DATA_DIR of 1.0, which can go back only to a copy of it', async (context) => {
  const { env, firstRelease, key, expectAllToWork } = await useFirstRelease(context, {});
  const backup = temporaryDataDir();
  cpSync(env.DATA_DIR, backup, { recursive: true });

  await expectAllToWork(await startServiceProcess(env, TODAY));

  expect(await spawnService(env, firstRelease).ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a migration that this version does not know'),
  });
  const restored = await startServiceProcess({ ...env, DATA_DIR: backup }, firstRelease);
  await clientOf(restored).expectRouted(key);
  await restored.signal('SIGTERM');
});

it('opens an external database of 1.0, as a restricted role once it has the new grants', async (context) => {
  const database = await createDatabase({ empty: true });
  onTestFinished(database.drop);
  const settings = { DATABASE_URL: database.url, MASTER_KEY: TEST_MASTER_KEY };
  const { env, expectAllToWork } = await useFirstRelease(context, settings, OPENAPI);
  const { role, url } = await addRole(database.url);
  const restricted = { ...env, DATABASE_URL: url };

  expect(await runCli(['migrate'], env)).toMatchObject({ status: 0 });
  expect(await spawnService(restricted, TODAY).ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('GRANT'),
  });
  const page = readFileSync(new URL('../../docs/upgrading.md', import.meta.url), 'utf8');
  const grants = page
    .match(/^ *GRANT .*;/gm)!
    .join('')
    .replaceAll('keys_service', role);
  await runStatement(database.url, grants);

  await expectAllToWork(await startServiceProcess(restricted, TODAY));
});
