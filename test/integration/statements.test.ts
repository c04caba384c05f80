import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import '../../src/service.js';
import '../../src/database/connection-budget.js';
import { column, declaredStatements } from '../../src/database/statement.js';
import { createDatabase } from '../support/database.js';

// Some stores are loaded only when a setting asks for them.
import.meta.glob('../../src/**/*.store.ts', { eager: true });

let database, client, typeNames;
beforeAll(async () => {
  database = await createDatabase();
  client = new pg.Client(database.url);
  await client.connect();
  const { rows } = await client.query('SELECT oid, format_type(oid, NULL) AS name FROM pg_type');
  typeNames = new Map(rows.map(({ oid, name }) => [oid, name]));
});
afterAll(async () => {
  await client.end();
  await database.drop();
});

/** Has PostgreSQL parse a statement and describe its result, without running it. */
function describeResult(text) {
  return new Promise<any[]>((resolve, reject) => {
    let fields = [];
    client.query({
      submit(connection) {
        connection.parse({ name: '', text, types: [] });
        connection.describe({ type: 'S', name: '' });
        connection.sync();
      },
      handleRowDescription: (description) => (fields = description.fields),
      handleReadyForQuery: () => resolve(fields),
      handleError: reject,
    });
  });
}

async function mismatches({ text, row }) {
  const fields = await describeResult(text);
  const found = new Map(fields.map(({ name, dataTypeID }) => [name, typeNames.get(dataTypeID)]));
  return [...new Set([...found.keys(), ...Object.keys(row)])].flatMap((name) => {
    if (!found.has(name)) return `${name} is declared but not selected`;
    if (!row[name]) return `${name} is selected but not declared`;
    return row[name].types.includes(found.get(name)) ? [] : `${name} is ${found.get(name)}`;
  });
}

test.each(declaredStatements())('the statement $name gives the row that it declares', async (s) => {
  expect(await mismatches(s)).toEqual([]);
});

test('a missing, undeclared or retyped column is found, and so is one that no table has', async () => {
  const row = { id: column.number, gone: column.text };
  expect(await mismatches({ text: 'SELECT id, name FROM accounts', row })).toEqual([
    'id is text',
    'name is selected but not declared',
    'gone is declared but not selected',
  ]);
  await expect(mismatches({ text: 'SELECT gone FROM accounts', row })).rejects.toThrow('gone');
});
