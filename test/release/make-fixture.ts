import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os, { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { rotateMasterKey } from '../../src/cli/master-key-rotation.js';
import { DAY_MS, MINUTE_MS } from '../../src/common/clock.js';
import { loadSettings } from '../../src/config/settings.js';
import { JOB_NAMES } from '../../src/scheduler/job.dto.js';
import { createDatabase } from '../support/database.js';
import { cookieOf, withCookie } from '../support/members.js';
import { startTestService, TEST_MASTER_KEY, type TestService } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';
import type { TestUpstream } from '../support/upstream.js';
import { done } from './done.js';
import { fillCustomer } from './fixture-customer.js';
import {
  archiveDay,
  archiveIn,
  interruptArchive,
  readArchive,
  recordAsFirstRelease,
} from './fixture-records.js';
import { fillSignIns } from './fixture-sign-ins.js';
import { dumpRows } from './stored-rows.js';

/** The prefix keeps secret scanners from taking a fixture's keys for real ones. */
export const fixtureSettings = ({ url }: TestUpstream) => ({
  KEY_PREFIX: 'fixture',
  UPSTREAM_URL: url,
  SANDBOX_UPSTREAM_URL: url,
  WEBHOOK_ALLOW_PRIVATE: 'true',
});

export const SIGN_IN = { email: 'editor@example.com', password: 'a long fixture password' };
export const KEPT_CALL = { body: { name: 'Idempotent' }, headers: { 'idempotency-key': 'kept' } };

const FIRST_MASTER_KEY = Buffer.alloc(32, 6).toString('base64');

/**
 * Uses this version until every table has a row, and notes what it then answers. Its clock is in the
 * past, so the real time can never overtake a date in the fixture.
 */
export async function makeFixture(upstream: TestUpstream) {
  const database = await createDatabase();
  const folder = mkdtempSync(join(tmpdir(), 'pocketbook-test-'));
  const clock = new TestClock('2024-01-08T10:00:00Z');
  const env = { ...fixtureSettings(upstream), ...archiveIn(folder), DATABASE_URL: database.url };
  const showMachine = hideMachine();
  let service: TestService | undefined;
  try {
    service = await startTestService({ env: { ...env, MASTER_KEY: FIRST_MASTER_KEY }, clock });
    const archivedDay = await archiveDay(service);
    const { secrets, keys, reportId, webhookId } = await fill(service, upstream);
    const customer = await fillCustomer(service);
    const signIns = await fillSignIns(service, { ...env, MASTER_KEY: FIRST_MASTER_KEY });

    const first = service;
    service = undefined;
    await first.stop();
    const bothKeys = { MASTER_KEY: TEST_MASTER_KEY, RETIRED_MASTER_KEYS: FIRST_MASTER_KEY };
    const settings = { ...loadSettings({ ...env, ...bothKeys }), databaseUrl: database.url };
    await rotateMasterKey(settings, { waitingFor() {}, checked() {} }, clock);
    service = await startTestService({ env, replicaOf: first });

    const interruptedDay = await interruptArchive(service);
    // These two are left neither folded nor sealed.
    await service.api('GET', '/transactions', undefined, keys.everything.key);
    await recordAsFirstRelease(service, keys.test.id);

    const answers = await noteAnswers(service, [
      ...['api-keys', 'members', 'accounts', 'permission-sets', 'webhooks', 'alerts'],
      ...['alert-rules', 'audit-logs', `webhooks/${webhookId}/deliveries`],
      ...['usage/plans', 'usage/statements', `accounts/${customer.id}/credits`],
      `compliance-reports/${reportId}`,
      ...['usage?period=30d', 'audit-logs', 'share', 'alert-rules', 'recommendation'].map(
        (rest) => `api-keys/${keys.everything.id}/${rest}`,
      ),
      `api-keys/${keys.test.id}/audit-logs`,
    ]);
    // These go by the database's clock.
    await service.sql('UPDATE replicas SET seen_at = $1', [clock.now()]);
    await service.sql('UPDATE archive_lease SET held_until = $1', [clock.now()]);
    return {
      madeAt: clock.now().toISOString(),
      secrets: { ...secrets, adminKey: service.adminKey },
      keys: Object.fromEntries(Object.entries(keys).map(([name, { key }]) => [name, key])),
      webhookId,
      customer,
      signIns,
      archive: { archivedDay, interruptedDay, files: readArchive(folder) },
      answers,
      rows: await dumpRows(database.url),
    };
  } finally {
    await service?.stop();
    showMachine();
    await database.drop();
    rmSync(folder, { recursive: true });
  }
}

/** A rotation of the master key writes the host and the user into the chain. */
function hideMachine() {
  const hostname = vi.spyOn(os, 'hostname').mockReturnValue('fixture');
  syncBuiltinESMExports();
  vi.stubEnv('SUDO_USER', 'fixture');
  return () => {
    hostname.mockRestore();
    syncBuiltinESMExports();
    vi.unstubAllEnvs();
  };
}

async function noteAnswers(service: TestService, paths: string[]) {
  const answers: Record<string, unknown> = {};
  // This moves the admin key's own lastUsedAt to this instant.
  await service.api('GET', '/api-keys');
  await service.flush();
  for (const path of paths) answers[path] = await done(service.api('GET', `/${path}`));
  await service.flush();
  return answers;
}

async function fill(service: TestService, upstream: TestUpstream) {
  const { clock, api } = service;
  const post = (path: string, body?: object) => done(api('POST', path, body));
  const reader = (name: string, fields = {}) =>
    service.createKey({ name, permissionSet: 'readonly', ...fields });
  const use = (key: string, path = '/transactions') => api('GET', path, undefined, key);
  const runJobs = async () => {
    await service.flush();
    for (const name of JOB_NAMES) await service.runJob(name);
  };

  await post('/accounts', {
    name: 'Ürün GmbH',
    ownerEmail: 'owner@example.com',
    maxRateLimit: 500,
  });
  await post('/scopes', { name: 'orders.read', description: 'Read orders' });
  await post('/permission-sets', {
    name: 'shop',
    permissions: ['transactions.read', 'orders.read'],
  });
  const webhook = await post('/webhooks', {
    url: upstream.url,
    events: ['alert.raised'],
    allAccounts: true,
  });
  await done(api('PATCH', '/alert-rules', { unusedDays: 60 }));

  const imported = 'a-key-from-another-product';
  const hash = createHash('sha256').update(imported).digest('hex');
  await post('/api-keys/import', { keys: [{ hash, name: 'Imported', permissionSet: 'readonly' }] });
  const keys = {
    everything: await reader('Всё =1+1 日本', {
      type: 'restricted',
      permissionSet: 'shop',
      allowedIps: ['127.0.0.0/8'],
      allowedEndpoints: ['GET /api/v1/transactions'],
      rateLimit: 4,
      metadata: { team: { name: 'Checkout' } },
    }),
    test: await reader('Test', { type: 'test' }),
    imported: { id: '', key: imported },
    rotating: await reader('Scheduled', {
      rotation: { nextAt: clock.in(DAY_MS), selfClaim: true },
    }),
    disabled: await reader('Disabled', { enabled: false }),
    expired: await reader('Expired', { expiresAt: clock.in(DAY_MS) }),
    leaked: await reader('Leaked'),
  };
  const main = `/api-keys/${keys.everything.id}`;
  await done(api('PATCH', `${main}/alert-rules`, { unauthorizedAttempts: 50 }));
  await post('/leaks', { key: keys.leaked.key });
  for (const wait of [2 * DAY_MS, MINUTE_MS]) {
    for (let sent = 0; sent < 5; sent++) await use(keys.everything.key);
    await use(keys.everything.key, '/billing');
    clock.advance(wait);
    await runJobs();
  }

  const editor = await post('/members', { email: SIGN_IN.email, name: 'Editor', role: 'member' });
  const invitation = { token: editor.invitation.token, password: SIGN_IN.password };
  const cookie = cookieOf(await api('POST', '/invitations/accept', invitation, null));
  await post(`${main}/share`, { userIds: [editor.id], level: 'editor' });
  const { token } = await done(withCookie(service, cookie).api('POST', `${main}/tokens`, {}));
  const kept = await done(
    service.call('POST', '/api/v1/api-keys', { key: service.adminKey, ...KEPT_CALL }),
  );
  const period = { startDate: clock.in(-3 * DAY_MS), endDate: clock.in(0) };
  const report = await post('/compliance-reports', {
    ...period,
    includeUsage: true,
    includeAuditLogs: true,
  });
  // The first secret is replaced, and the second is in use.
  const claimed = await reader('Claimed', { rotation: { nextAt: clock.in(0), selfClaim: true } });
  await service.runJob('rotate-keys');
  const claim = () => done(api('POST', '/api-keys/self/claim', undefined, claimed.key));
  await claim();
  await use((await claim()).key);

  const secrets = { cookie, token, keptKey: kept.key, webhookSecret: webhook.secret };
  return { secrets, keys, reportId: report.id, webhookId: webhook.id };
}
