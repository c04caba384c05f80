import pg from 'pg';
import { expect, it, onTestFinished, type TestContext } from 'vitest';
import { createDatabase } from '../support/database.js';
import { httpCall, outcome } from '../support/http-client.js';
import { requireFirstRelease } from '../support/released.js';
import { TEST_MASTER_KEY } from '../support/service.js';
import { spawnService, startServiceProcess, temporaryDataDir } from '../support/service-process.js';
import { AMPLE, startTraffic } from '../support/traffic.js';
import { done } from './done.js';

/** Release 1.0, serving on a database that it made. */
async function startFirstRelease(context: TestContext) {
  const { bin } = await requireFirstRelease(context);
  const database = await createDatabase({ empty: true });
  onTestFinished(database.drop);
  const settings = () => ({
    DATA_DIR: temporaryDataDir(),
    DATABASE_URL: database.url,
    MASTER_KEY: TEST_MASTER_KEY,
  });
  const old = await startServiceProcess(settings(), { command: [...bin, 'serve', '--example'] });
  const at = (url: string) => ({
    api: (method: string, path: string, body?: object, key = old.adminKey, headers = {}) =>
      httpCall(`${url}/api/v1${path}`, method, { key, body, headers }),
    use: async (key: string) =>
      outcome(await httpCall(`${url}/api/v1/transactions`, 'GET', { key })),
  });
  const reader = async (fields = {}) =>
    (await at(old.url).api('POST', '/api-keys', { permissionSet: 'readonly', ...fields })).body;
  return { old, at, reader, databaseUrl: database.url, upgrade: () => spawnService(settings()) };
}

it('serves beside a replica of 1.0, and each sees what the other changes', async (context) => {
  const { old, at, reader, upgrade } = await startFirstRelease(context);
  const busy = await reader(AMPLE);
  const traffic = startTraffic([old.url], busy.key, 2);
  const replicas = [at(old.url), at(await upgrade().ready())] as const;
  const answers = await traffic.stop();
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));

  for (const [here, there] of [replicas, replicas.toReversed()]) {
    const { id, key } = await reader();
    expect([await here.use(key), await there.use(key)]).toEqual(['200', '200']);
    await here.api('DELETE', `/api-keys/${id}`);
    expect(await there.use(key)).toBe('401 key_revoked');

    const due = await reader({ rotation: { nextAt: new Date().toISOString(), selfClaim: true } });
    await here.api('POST', '/jobs/rotate-keys/run');
    const claim = (replica: typeof here) =>
      replica.api('POST', '/api-keys/self/claim', undefined, due.key);
    const [lost, kept] = [(await claim(here)).body.key, (await claim(there)).body.key];
    expect([await here.use(lost), await here.use(kept)]).toEqual(['401 key_invalid', '200']);
    expect(outcome(await claim(there))).toBe('409 claim_conflict');
  }

  for (const { api } of replicas) {
    const recorded = async () =>
      (await api('GET', `/api-keys/${busy.id}/usage`)).body.totalRequests;
    await expect.poll(recorded).toBe(answers.length);
    await api('POST', '/jobs/seal-audit/run');
    expect((await api('POST', '/audit-logs/verify')).body.valid).toBe(true);
  }
});

it('leaves plans and quotas to this version, as the upgrade page warns', async (context) => {
  const { old, at, upgrade } = await startFirstRelease(context);
  const [first, second] = [at(old.url), at(await upgrade().ready())];
  const plan = { name: 'small', quota: { limit: 2, period: 'month' }, maxKeys: 2 };
  expect(outcome(await first.api('POST', '/usage/plans', plan))).toMatch(/^404/);
  await second.api('POST', '/usage/plans', plan);
  const customer = (await second.api('POST', '/accounts', { name: 'Acme', plan: 'small' })).body;
  const issue = ({ api }: typeof first, key = customer.adminKey, headers = {}) =>
    api('POST', '/api-keys', { permissions: ['transactions.read'] }, key, headers);
  const { key } = await done(issue(second));

  const outcomes = [];
  for (const { use } of [first, first, first, second, second, second, first]) {
    outcomes.push(await use(key));
  }
  expect(outcomes).toEqual([...Array(5).fill('200'), '402 quota_exceeded', '200']);
  const { statements } = (await second.api('GET', '/usage/statements')).body;
  expect(statements).toMatchObject([{ accountId: customer.id, used: 2 }]);

  expect([outcome(await issue(second)), outcome(await issue(first))]).toEqual([
    '403 not_in_plan',
    '201',
  ]);
  const misplaced = await issue(first, old.adminKey, { 'pocketbook-account': customer.id });
  const ownKeys = (await second.api('GET', '/api-keys')).body.apiKeys;
  expect(ownKeys.map(({ id }: any) => id)).toContain(misplaced.body.id);
});

it.for(['1.0', 'this version'])(
  'has %s fold and seal the records of both',
  async (worker, context) => {
    const { old, at, reader, upgrade, databaseUrl } = await startFirstRelease(context);
    const sql = new pg.Client(databaseUrl);
    await sql.connect();
    onTestFinished(() => sql.end());
    const { id, key } = await reader();
    const first = at(old.url);
    const usage = async ({ api }: typeof first) =>
      (await api('GET', `/api-keys/${id}/usage`)).body.totalRequests;
    await first.use(key);
    await expect.poll(() => usage(first)).toBe(1);
    await first.api('POST', '/jobs/seal-audit/run');
    const files = `SELECT relname, relfilenode, (SELECT count(*) FROM pg_index WHERE indrelid = c.oid)
    FROM pg_class c WHERE relname ~ '^request_records_\\d+$' ORDER BY 1`;
    const before = (await sql.query(files)).rows;

    const second = at(await upgrade().ready());
    expect((await sql.query(files)).rows).toEqual(expect.arrayContaining(before));
    for (const replica of [second, first, second]) await replica.use(key);
    await expect.poll(() => usage(first)).toBe(4);
    const { api } = worker === '1.0' ? first : second;
    await api('POST', '/jobs/apply-retention/run');
    await api('POST', '/jobs/seal-audit/run');
    const { rows } = await sql.query(
      `SELECT count(*)::int AS records, bool_and(folded AND sealed) AS done,
       (SELECT count(*)::int FROM wide_records WHERE key_id = $1) AS wide
     FROM request_records JOIN request_batches ON id = batch_id WHERE key_id = $1`,
      [id],
    );
    expect(rows).toEqual([{ records: 4, done: true, wide: 2 }]);

    const logs = async ({ api }: typeof first) =>
      (await api('GET', `/api-keys/${id}/audit-logs?action=key.used&order=desc`)).body.logs;
    const listed = await logs(first);
    expect(listed).toHaveLength(4);
    expect(await logs(second)).toMatchObject(listed);
    for (const replica of [first, second]) {
      expect(await usage(replica)).toBe(4);
      expect((await replica.api('GET', `/api-keys/${id}`)).body.lastUsedAt).toBe(
        listed[0].timestamp,
      );
      expect((await replica.api('POST', '/audit-logs/verify')).body.valid).toBe(true);
    }
  },
);

it('leaves an expired day to this version, which drops both its tables', async (context) => {
  const { old, at, upgrade, databaseUrl } = await startFirstRelease(context);
  const second = at(await upgrade().ready());
  const sql = new pg.Client(databaseUrl);
  await sql.connect();
  onTestFinished(() => sql.end());
  await second.api('POST', '/jobs/apply-retention/run');
  await sql.query(`SELECT ensure_request_partition(day), ensure_packed_partition(day)
    FROM (VALUES (date '2020-01-01')) days (day)`);
  const tablesAfter = async ({ api }: typeof second) => {
    expect(outcome(await api('POST', '/jobs/apply-retention/run'))).toBe('200');
    return (await sql.query(`SELECT FROM pg_tables WHERE tablename ~ '_20200101$'`)).rowCount;
  };
  expect([await tablesAfter(at(old.url)), await tablesAfter(second)]).toEqual([2, 0]);
});

it('keeps 1.0 serving while the migration waits for a backup to end', async (context) => {
  const { old, at, reader, upgrade, databaseUrl } = await startFirstRelease(context);
  const { key } = await reader();
  const backup = new pg.Client(databaseUrl);
  await backup.connect();
  await backup.query('BEGIN; LOCK TABLE api_keys IN ACCESS SHARE MODE');

  const upgraded = upgrade();
  await expect.poll(() => upgraded.output.stdout).toContain('The migration is waiting');
  expect(await at(old.url).use(key)).toBe('200');
  await backup.end();
  expect(await at(await upgraded.ready()).use(key)).toBe('200');
});
