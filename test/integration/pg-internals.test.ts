import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CopyQuery } from '../../src/database/copy-query.js';
import { DatabaseClient } from '../../src/database/database-client.js';
import { LinesQuery } from '../../src/database/lines-query.js';
import { createDatabase } from '../support/database.js';

// Each test names a part of `pg` that is not documented. Run them before moving its version.
let database, client;
beforeAll(async () => {
  database = await createDatabase();
  const timeouts = { connectTimeoutMs: 30_000, statementTimeoutMs: 30_000 };
  client = await new DatabaseClient({
    client: { url: database.url, name: 'test', poolMode: 'session', ...timeouts },
  }).connect();
});
afterAll(async () => {
  await client.end();
  await database.drop();
});

const lines = (name, text, values = [], preamble = []) =>
  new Promise((resolve, reject) => {
    const done = (error, found) => (error ? reject(error) : resolve(found));
    client.query(new LinesQuery(name, text, values, preamble, done));
  });
const copy = (text, rows, eager, timeout = 30_000) =>
  new Promise<void>((resolve, reject) => {
    const done = (error) => (error ? reject(error) : resolve());
    client.query(new CopyQuery(text, Buffer.from(rows), eager, timeout, done));
  });
const manifest = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url), 'utf8'));

test('package.json pins the exact version of pg that is tested here', () => {
  const { version } = manifest('../../node_modules/pg/package.json');
  expect(manifest('../../package.json').devDependencies.pg).toBe(version);
});

test('processID is the backend that the server named', async () => {
  const { rows } = await client.query('SELECT pg_backend_pid() AS pid');
  expect(client.processID).toBe(rows[0].pid);
});

test('getTransactionStatus tells whether a transaction is open', async () => {
  await client.query('BEGIN');
  expect(client.getTransactionStatus()).toBe('T');
  await client.query('COMMIT');
  expect(client.getTransactionStatus()).toBe('I');
});

test('parsedStatements lets a named custom query be parsed once and run again', async () => {
  const text = 'SELECT unnest($1::text[])';
  expect(await lines('twice', text, ['{a,b}'])).toEqual(['a', 'b']);
  expect(await lines('twice', text, ['{c}'])).toEqual(['c']);
});

test('a custom query hears of each statement that completes, and of an error', async () => {
  expect(await lines('', `SELECT 'kept'`, [], ['BEGIN', `SELECT 'skipped'`])).toEqual(['kept']);
  await expect(lines('', 'SELECT 1 / 0')).rejects.toThrow('division by zero');
});

test.each([true, false])(
  'sendCopyFromChunk and endCopyFrom copy rows (eager: %s)',
  async (eager) => {
    const table = `copied_${eager}`;
    await copy(`CREATE TEMP TABLE ${table} (n int); COPY ${table} FROM STDIN`, '1\n2\n', eager);
    expect(await lines('', `SELECT n FROM ${table} ORDER BY n`)).toEqual(['1', '2']);
  },
);

test("a custom query's own query_timeout ends the wait", async () => {
  await expect(copy('SELECT pg_sleep(0.3)', '', false, 1)).rejects.toThrow('Query read timeout');
});
