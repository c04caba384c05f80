import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { migrateDatabase } from '../../src/database/migrate.js';
import { addRole } from '../support/awkward-database.js';
import { runStatement } from '../support/database-server.js';
import { createDatabase } from '../support/database.js';
import { httpCall, outcome } from '../support/http-client.js';
import { startTestService } from '../support/service.js';

async function newDatabase(options?: { empty: boolean }) {
  const database = await createDatabase(options);
  onTestFinished(database.drop);
  return { ...database, run: (statement: string) => runStatement(database.url, statement) };
}

async function start(url: string, env = {}) {
  const service = await startTestService({ env: { DATABASE_URL: url, ...env } });
  onTestFinished(service.stop);
  return { ...service, ready: async () => outcome(await service.call('GET', '/health/ready')) };
}

describe('a start', () => {
  it.each([
    [['TABLES'], '', /lacks USAGE on request_batches_id_seq/],
    [
      ['TABLES', 'SEQUENCES'],
      'REVOKE UPDATE ON rate_counters FROM ROLE',
      /UPDATE on rate_counters/,
    ],
    [['TABLES', 'SEQUENCES'], 'REVOKE ALL ON ROUTINE open_request_batch FROM PUBLIC', /EXECUTE on/],
    [
      ['TABLES', 'SEQUENCES'],
      'REVOKE ALL ON ROUTINE meter_requests, settle_receipts FROM PUBLIC',
      /lacks EXECUTE on meter_requests, EXECUTE on settle_receipts\./,
    ],
  ])('names grants that cure a role with %s and "%s"', async (grants, revoke, cause) => {
    const database = await newDatabase();
    const { role, url } = await addRole(database.url, grants);
    await database.run(revoke.replace('ROLE', role));
    const { message } = await start(url).catch((error) => error);
    expect(message).toMatch(cause);
    await database.run(message.split('run: ')[1]);
    expect(await (await start(url)).ready()).toBe('200');
  });

  it.each([
    ["default_transaction_read_only = 'on'", /read-only\. Point DATABASE_URL at the primary/],
    ["session_replication_role = 'replica'", /SET session_replication_role = origin/],
  ])('is refused under %s', async (setting, cure) => {
    const database = await newDatabase();
    await database.run(`ALTER DATABASE ${database.name} SET ${setting}`);
    await expect(start(database.url)).rejects.toThrow(cure);
  });

  it('sends a role that cannot migrate to the owner', async () => {
    const { url } = await addRole((await newDatabase({ empty: true })).url);
    await expect(start(url)).rejects.toThrow(/Run "pocketbook-keys migrate" as the owner/);
  });

  it('is refused when the owner can no longer make tables', async () => {
    const database = await newDatabase({ empty: true });
    const { role, url } = await addRole(database.url);
    await database.run(`GRANT CREATE ON SCHEMA public TO ${role}`);
    await migrateDatabase(url);
    await database.run(`REVOKE CREATE ON SCHEMA public FROM ${role}`);
    await expect(start(url)).rejects.toThrow(`GRANT CREATE ON SCHEMA public TO ${role}`);
  });
});

it.each(['ensure_request', 'ensure_packed', 'drop_request'])(
  'lets no role without grants call %s_partition',
  async (verb) => {
    const { url } = await addRole((await newDatabase()).url, []);
    await expect(runStatement(url, `SELECT ${verb}_partition('2027-03-01')`)).rejects.toThrow(
      /lacks \w+ on request_records/,
    );
  },
);

describe('a schema in the URL', () => {
  const schemas = `SELECT schemaname FROM pg_tables WHERE tablename = 'api_keys' ORDER BY 1`;

  it('draws a warning whose advice works for a new installation', async () => {
    const [old, fresh] = [await newDatabase(), await newDatabase({ empty: true })];
    for (const { run } of [old, fresh]) await run('CREATE SCHEMA keys');
    const { logs } = await start(`${old.url}?schema=keys`);
    expect(await old.run(schemas)).toEqual([{ schemaname: 'public' }]);

    const advice = /options=\S+/.exec(logs.find((line) => line.includes('"warn"'))!)![0];
    const service = await start(`${fresh.url}?${advice}`);
    await service.createKey();
    await service.flush();
    expect(await fresh.run(schemas)).toEqual([{ schemaname: 'keys' }]);
  });

  it('warns when it hides the tables that exist', async () => {
    const database = await newDatabase();
    await database.run('CREATE SCHEMA keys');
    const warnings: string[] = [];
    await migrateDatabase(`${database.url}?options=-csearch_path%3Dkeys`, (text) =>
      warnings.push(text),
    );
    expect(warnings).toEqual([expect.stringContaining('set search_path to public')]);
  });
});

describe('readiness', () => {
  it('is 503 until the first admin key exists', async () => {
    const database = await newDatabase();
    const blocker = new pg.Client(database.url);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query('BEGIN; LOCK TABLE accounts IN SHARE MODE');
    const port = await freePort();
    const starting = start(database.url, { PORT: `${port}` });
    const probe = (name: string) =>
      httpCall(`http://127.0.0.1:${port}/health/${name}`, 'GET').then(outcome);
    await expect.poll(() => probe('live')).toBe('200');
    expect(await probe('ready')).toBe('503 unavailable');
    await blocker.query('COMMIT');
    expect(await (await starting).ready()).toBe('200');
  });

  it('is 503 while the database takes no writes', async () => {
    const database = await newDatabase();
    const service = await start(database.url);
    await database.run(`ALTER DATABASE ${database.name} SET default_transaction_read_only = on`);
    expect(await service.ready()).toBe('503 unavailable');
    await database.run(`BEGIN READ WRITE; ALTER DATABASE ${database.name} RESET ALL; COMMIT`);
    expect(await service.ready()).toBe('200');
  });

  it('is 503 from the first record that cannot be written, and the log says why', async () => {
    const database = await newDatabase();
    const service = await start(database.url);
    await database.run('ALTER TABLE request_batches ADD CONSTRAINT refuse CHECK (false) NOT VALID');
    await service.createKey();
    await expect(service.flush()).rejects.toThrow();
    expect(await service.ready()).toBe('503 unavailable');
    expect(service.logs.filter((line) => line.includes('cannot be written'))).toEqual([
      expect.stringContaining('violates check constraint'),
    ]);
    await database.run('ALTER TABLE request_batches DROP CONSTRAINT refuse');
    await expect.poll(service.ready).toBe('200');
  });
});
