import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { AccountTransactionService } from '../../src/audit/account-transaction.service.js';
import { DAY_MS } from '../../src/common/clock.js';
import { MOST_REPORTS_A_DAY } from '../../src/compliance-reports/report-limit.js';
import { guardedService } from '../support/guarded-service.js';
import { outcome } from '../support/http-client.js';
import { addAccount, addMember } from '../support/members.js';
import { pdfReader } from '../support/report-files.js';

const service = guardedService();
const KEY = { permissions: ['transactions.read'] };
const PERIOD = { startDate: '2020-01-01', endDate: '2040-01-01' };
const MORE_THAN_THE_POOL = 12;

const many = <Result>(call: (n: number) => Promise<Result>) =>
  Promise.all(Array.from({ length: MORE_THAN_THE_POOL }, (_, n) => call(n)));
const queued = (account: any) =>
  service.app.get(AccountTransactionService).writes.length(account.id);
const create = (account: any, headers = {}) =>
  service.call('POST', '/api/v1/api-keys', { key: account.adminKey, body: KEY, headers });
const report = (account: any) =>
  service.api('POST', '/compliance-reports', PERIOD, account.adminKey);
const statuses = (answers: { status: number }[]) => [
  ...new Set(answers.map(({ status }) => status)),
];

async function sealedRecords() {
  const [{ sum }] = await service.sql('SELECT sum(records) FROM request_batches WHERE sealed');
  return Number(sum);
}

/** Locks the accounts as a long change on another replica does. */
async function lock(...accounts: any[]) {
  const client = new pg.Client(service.databaseUrl);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('BEGIN');
  await client.query('UPDATE accounts SET version = version WHERE id = ANY ($1)', [
    accounts.map(({ id }) => id),
  ]);
  const waiting =
    'SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))';
  return {
    release: () => client.query('ROLLBACK'),
    waitedFor: () =>
      expect.poll(async () => (await client.query(waiting)).rowCount).toBeGreaterThan(0),
  };
}

describe('while an account is locked', () => {
  it.each([
    ['plain writes', () => ({})],
    ['writes with an Idempotency-Key', (n: number) => ({ 'idempotency-key': `call ${n}` })],
  ])('its %s wait, and another account is served', async (_, headers) => {
    const [busy, other] = [await addAccount(service), await addAccount(service)];
    const held = await lock(busy);
    const waiting = many((n) => create(busy, headers(n)));
    await expect.poll(() => queued(busy)).toBe(MORE_THAN_THE_POOL);
    expect((await create(other)).status).toBe(201);
    expect(queued(busy)).toBe(MORE_THAN_THE_POOL);
    await held.release();
    expect(statuses(await waiting)).toEqual([201]);
  });

  it('more locked accounts than connections leave the pool free', async () => {
    const [busy, other] = [await many(() => addAccount(service)), await addAccount(service)];
    const held = await lock(...busy);
    const waiting = many((n) => create(busy[n]));
    await expect.poll(() => busy.every((account) => queued(account) === 1)).toBe(true);
    expect((await create(other)).status).toBe(201);
    await held.release();
    expect(statuses(await waiting)).toEqual([201]);
  });

  it('its requests are admitted and recorded, and their seal holds up no other account', async () => {
    const accounts = [await addAccount(service), await addAccount(service)];
    const [other, busy] = accounts.sort((a, b) => (a.id < b.id ? -1 : 1));
    const keys = [(await create(other)).body, (await create(busy)).body];
    const held = await lock(busy);
    for (const { key } of keys) expect((await service.use(key)).status).toBe(200);
    await service.flush();
    const before = await sealedRecords();
    const sealing = service.runJob('seal-audit');
    await held.waitedFor();
    expect((await create(other)).status).toBe(201);
    await held.release();
    const reported = (await sealing).sealedRecords;
    expect(reported).toBeGreaterThanOrEqual(2);
    // The attempt that was rolled back counts for nothing.
    expect(reported).toBe((await sealedRecords()) - before);
  });

  it('an import into it holds up no other account of the file', async () => {
    const accounts = [await addAccount(service), await addAccount(service)];
    const [other, busy] = accounts.sort((a, b) => (a.id < b.id ? -1 : 1));
    const held = await lock(busy);
    const imports = many(() => {
      const keys = accounts.map(({ id }) => ({
        hash: randomBytes(32).toString('hex'),
        accountId: id,
      }));
      return service.api('POST', '/api-keys/import', { keys });
    });
    await held.waitedFor();
    expect((await create(other)).status).toBe(201);
    await held.release();
    expect((await imports).map(({ body }) => body.imported)).toEqual(
      Array(MORE_THAN_THE_POOL).fill(2),
    );
  });

  it("the operator's edit of it holds up none of the operator's other writes", async () => {
    const busy = await addAccount(service);
    const held = await lock(busy);
    const edit = service.api('PATCH', `/accounts/${busy.id}`, { name: 'Renamed' });
    await held.waitedFor();
    expect((await create(service)).status).toBe(201);
    await held.release();
    expect((await edit).body.name).toBe('Renamed');
  });

  it("its reports hold up no other account's", async () => {
    const [busy, other] = [await addAccount(service), await addAccount(service)];
    const held = await lock(busy);
    const waiting = many(() => report(busy));
    await held.waitedFor();
    expect((await report(other)).status).toBe(201);
    await held.release();
    expect(statuses(await waiting)).toEqual([201]);
  });
});

describe('heavy work', () => {
  it('answers a long report again for its Idempotency-Key, and draws it whole', async (context) => {
    const account = await addAccount(service);
    const allowedEndpoints = Array.from({ length: 60 }, (_, n) => `GET /${n}/${'a東'.repeat(240)}`);
    for (const name of ['One', 'Two', 'Three', 'Four'])
      await service.createKey(
        {
          ...KEY,
          name,
          allowedEndpoints:
            name === 'One'
              ? allowedEndpoints
              : allowedEndpoints.map((one) => one.replaceAll('東', 'b')),
        },
        account.adminKey,
      );
    const sent = { key: account.adminKey, body: PERIOD, headers: { 'idempotency-key': 'long' } };
    const first = await service.call('POST', '/api/v1/compliance-reports', sent);
    const again = await service.call('POST', '/api/v1/compliance-reports', sent);
    expect([first.status, first.body.keys.length, again.headers['idempotent-replayed']]).toEqual([
      201,
      5,
      'true',
    ]);
    expect(again.body).toEqual(first.body);
    const path = `/compliance-reports/${first.body.id}?format=pdf`;
    const pdf = await service.api('GET', path, undefined, account.adminKey);
    expect(pdfReader(context).text(pdf.bytes)).toMatch(/\/59\/.*End of report/);
  });

  it('names the bad row of a file that is large enough for the worker thread', async () => {
    const keys = Array.from({ length: 400 }, () => ({ hash: randomBytes(32).toString('hex') }));
    const bad = await service.api('POST', '/api-keys/import', { keys: [...keys, { hash: 'x' }] });
    expect(bad.body.errors).toMatchObject([{ field: 'keys[400].hash' }]);
    const refused = await service.api('POST', '/api-keys/import', { keys, other: 1 });
    expect(refused.body.errors).toMatchObject([{ field: 'other' }]);
  });

  it('hands on and rotates all the keys of a member who has more than one step takes', async () => {
    const member = await addMember(service, { role: 'admin' });
    const keys = Array.from({ length: 450 }, () => ({ key: randomBytes(20).toString('hex') }));
    expect((await member.api('POST', '/api-keys/import', { keys })).body.imported).toBe(450);
    const { body } = await service.api('DELETE', `/members/${member.id}?rotate=true`);
    const successors = await service.sql(
      `SELECT FROM api_keys k JOIN key_lineages l ON l.id = k.lineage_id
       WHERE k.rotated_from = ANY ($1) AND l.owner_id = $2`,
      [body.rotatedKeys, body.transferredTo],
    );
    expect(successors).toHaveLength(450);
  });

  it('refuses a report past the daily limit, for that account and that day only', async () => {
    const [account, other] = [await addAccount(service), await addAccount(service)];
    const { id } = (await report(account)).body;
    await service.sql(
      `INSERT INTO compliance_reports (id, account_id, heading, head, sha256)
       SELECT id || n, account_id, heading, head, sha256 FROM compliance_reports, generate_series(3, $2) n
       WHERE id = $1`,
      [id, MOST_REPORTS_A_DAY],
    );
    expect((await report(account)).status).toBe(201);
    expect(outcome(await report(account))).toBe('409 limit_reached');
    expect((await report(other)).status).toBe(201);
    service.clock.advance(DAY_MS);
    expect((await report(account)).status).toBe(201);
  });
});
