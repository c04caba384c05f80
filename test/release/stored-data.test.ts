import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { MINUTE_MS } from '../../src/common/clock.js';
import { JOB_NAMES } from '../../src/scheduler/job.dto.js';
import { applyRetention, storedOn, verifyArchive } from '../support/archive.js';
import { createDatabase } from '../support/database.js';
import { httpCall, outcome } from '../support/http-client.js';
import { cookieOf, withCookie } from '../support/members.js';
import { followLink } from '../support/portal.js';
import { codeAt, PASSWORD } from '../support/second-factor.js';
import { startTestService, type TestService } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';
import { startUpstream } from '../support/upstream.js';
import { archiveIn, writeArchive } from './fixture-records.js';
import { startSingleSignOn } from './fixture-sign-ins.js';
import { fixtureSettings, KEPT_CALL, makeFixture, SIGN_IN } from './make-fixture.js';
import { migrationDigests, restoreRows } from './stored-rows.js';

const FOLDER = new URL('fixtures/', import.meta.url);
const upstream = await startUpstream();
afterAll(upstream.stop);

if (process.env.MAKE_FIXTURE) {
  const text = `${JSON.stringify(await makeFixture(upstream), null, 1)}\n`;
  writeFileSync(new URL(`${process.env.MAKE_FIXTURE}.json`, FOLDER), text, { flag: 'wx' });
}

/** For what only some fixtures hold. `it.runIf` would report a skip, which CI counts as a failure. */
const itIf = (applies: unknown) => (applies ? it : () => undefined);

describe.each(readdirSync(FOLDER))('the database in %s', (file) => {
  const { madeAt, secrets, keys, webhookId, customer, signIns, archive, answers, rows } =
    JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8'));
  let service: TestService, folder: string;
  const api = (method: string, path: string, body?: object, key = secrets.adminKey) =>
    service.api(method, path, body, key);

  beforeAll(async () => {
    const database = await createDatabase({ empty: true });
    await restoreRows(database.url, rows);
    folder = mkdtempSync(join(tmpdir(), 'pocketbook-test-'));
    writeArchive(folder, archive?.files ?? {});
    const env = { ...fixtureSettings(upstream), ...archiveIn(folder) };
    const clock = new TestClock(madeAt);
    const replicaOf = { databaseUrl: database.url, adminKey: secrets.adminKey, clock };
    service = await startTestService({ env, replicaOf });
    return async () => {
      await service.stop().then(database.drop);
      rmSync(folder, { recursive: true });
    };
  });

  it('has a row in every table, made by migrations that have not been edited', async () => {
    expect(Object.keys(rows.tables).filter((name) => rows.tables[name].length === 0)).toEqual([]);
    expect(await migrationDigests()).toMatchObject(rows.migrations);
  });

  it.each(Object.keys(answers))('answers /%s as it did', async (path) => {
    expect((await api('GET', `/${path}`)).body).toMatchObject(answers[path]);
  });

  it('downloads its report in every format, and the JSON has the stored digest', async () => {
    const [{ id, sha256 }] = (await api('GET', '/compliance-reports')).body.complianceReports;
    const download = (format: string) => api('GET', `/compliance-reports/${id}?format=${format}`);
    const { bytes } = await download('json');
    expect(createHash('sha256').update(bytes).digest('hex')).toBe(sha256);
    expect((await download('csv')).body).toContain(id);
    expect((await download('pdf')).bytes.toString('latin1')).toMatch(/%%EOF\n$/);
  });

  itIf(file === '1.0.0.json')('calls no scope unused on the traffic of 1.0', async () => {
    const { apiKeys } = answers['api-keys'];
    const { id } = apiKeys.find((key: any) => key.permissionSet === 'shop');
    const { body } = await api('GET', `/api-keys/${id}/recommendation`);
    expect(body).toMatchObject({
      requests: 9,
      requestsWithoutScopes: 9,
      unusedScopes: [],
      addresses: ['127.0.0.1'],
      suggested: null,
    });
    const preview = async (edit: object) =>
      (await api('POST', `/api-keys/${id}/preview`, edit)).body;
    expect(await preview({ permissions: [] })).toMatchObject({
      wouldRefuse: 0,
      requestsWithoutScopes: 9,
    });
    expect(await preview({ allowedIps: ['203.0.113.7'] })).toMatchObject({ wouldRefuse: 9 });
  });

  it('judges its keys and tokens as it did', async () => {
    const outcomes: Record<string, string> = {};
    for (const [name, key] of Object.entries<string>({ ...keys, token: secrets.token })) {
      outcomes[name] = outcome(await api('GET', '/transactions', undefined, key));
    }
    expect(outcomes).toEqual({
      everything: '200',
      test: '200',
      imported: '200',
      rotating: '200',
      token: '200',
      disabled: '401 key_disabled',
      expired: '401 key_expired',
      leaked: '401 key_revoked',
    });
    expect(outcome(await api('POST', '/api-keys/self/claim', undefined, keys.rotating))).toBe(
      '200',
    );
  });

  it('still knows its sign-in, password and kept answer', async () => {
    const session = await withCookie(service, secrets.cookie).api('GET', '/sessions/current');
    expect([session.status, (await api('POST', '/sessions', SIGN_IN, null)).status]).toEqual([
      200, 201,
    ]);
    // A repeat is the answer as it was first sent, without the fields that came later.
    const again = await httpCall(`${service.url}/api/v1/api-keys`, 'POST', {
      key: secrets.adminKey,
      ...KEPT_CALL,
    });
    expect(again.body.key).toBe(secrets.keptKey);
  });

  it("signs with its webhook's secret", async () => {
    let body = '';
    upstream.next((request, response) =>
      request.on('data', (chunk) => (body += chunk)).on('end', () => response.end()),
    );
    expect(outcome(await api('PATCH', `/webhooks/${webhookId}`, { url: upstream.url }))).toBe(
      '200',
    );
    await api('POST', `/webhooks/${webhookId}/test`);
    const { headers } = upstream.seen.at(-1)!;
    const at = new Date(Number(headers['webhook-timestamp']) * 1000);
    const signature = new Webhook(secrets.webhookSecret).sign(
      String(headers['webhook-id']),
      at,
      body,
    );
    expect(headers['webhook-signature']).toBe(signature);
  });

  itIf(customer)("goes on with its customer's quota, credits and receipts", async () => {
    const { key, id, settledReceipt, openReceipt } = customer;
    const usage = await api(
      'GET',
      `/api-keys/${customer.keyId}/usage`,
      undefined,
      customer.adminKey,
    );
    // One failure is an outcome that was reported later.
    expect(usage.body).toMatchObject({ totalRequests: 4, failedRequests: 1 });
    const quota = await api('GET', '/api-keys/self/quota', undefined, key);
    expect(quota.body).toMatchObject(customer.quota);

    const outcomes = [settledReceipt, openReceipt].map((receipt) => ({ receipt, cost: 4 }));
    const { results } = (await api('POST', '/usage/outcomes', { outcomes })).body;
    expect(results.map(({ code }: any) => code)).toEqual(['already_settled', 'settled']);
    // Of 10 units and 20 credits, three requests took 12, 12 and 4.
    expect((await api('GET', `/accounts/${id}/credits`)).body.balance).toBe(2);
    const verify = async (cost: number) => (await api('POST', '/verify', { key, cost })).body.valid;
    expect([await verify(3), await verify(2)]).toEqual([false, true]);
  });

  itIf(customer)('still knows its portal session, and its unused portal link', async () => {
    const portal = await withCookie(service, customer.portalCookie).api('GET', '/api-keys');
    expect(portal.body.apiKeys.map(({ id }: any) => id)).toContain(customer.keyId);
    expect(outcome(await followLink(service, customer.portalToken))).toBe('201');
  });

  itIf(signIns)('still knows its second factor, recovery codes and reset link', async () => {
    const { email, totpSecret, recoveryCode, resetToken } = signIns;
    const post = async (path: string, body: object) => outcome(await api('POST', path, body, null));
    const signIn = (code?: string) => post('/sessions', { email, password: PASSWORD, code });
    expect(await signIn()).toBe('401 second_factor_required');
    expect(await signIn(codeAt(totpSecret, service.clock.now()))).toBe('201');
    const reset = { token: resetToken, password: SIGN_IN.password, code: recoveryCode };
    expect(await post('/sessions/password-reset/confirm', reset)).toMatch(/^20/);
  });

  itIf(signIns)('finds the member of a single sign-on by their subject', async () => {
    const { provider, signOn, stop } = await startSingleSignOn(service, fixtureSettings(upstream));
    onTestFinished(stop);
    // The provider has another port in each run.
    await service.sql('UPDATE identities SET issuer = $1', [provider.issuer]);
    const browser = withCookie(service, cookieOf(await signOn('renamed@example.com')));
    expect((await browser.api('GET', '/sessions/current')).body.member.id).toBe(signIns.memberId);
  });

  itIf(archive)('verifies its archived day, and finishes the interrupted one', async () => {
    const verify = (...words: string[]) => verifyArchive(service, ['--archive', folder, ...words]);
    expect(await verify('--day', archive.archivedDay)).toMatchObject({ status: 0 });
    expect(await storedOn(service, archive.interruptedDay)).toBe(3);
    expect((await applyRetention(service)).lastResult).toMatchObject({
      interruptedRuns: 1,
      archivedRecords: 3,
    });
    expect(await storedOn(service, archive.interruptedDay)).toBe(0);
    expect(await verify()).toMatchObject({ status: 0 });
  });

  it('has a valid chain, before and after it is continued', async () => {
    const before = (await api('POST', '/audit-logs/verify')).body;
    // Deliveries must go to this run's receiver, and not to the port that the fixture remembers.
    expect(outcome(await api('PATCH', `/webhooks/${webhookId}`, { url: upstream.url }))).toBe(
      '200',
    );
    await service.flush();
    service.clock.advance(5 * MINUTE_MS);
    for (const name of JOB_NAMES) await service.runJob(name);
    const after = (await api('POST', '/audit-logs/verify')).body;
    expect([before.valid, after.valid]).toEqual([true, true]);
    expect(after.checked).toBeGreaterThan(before.checked);
  });
});
