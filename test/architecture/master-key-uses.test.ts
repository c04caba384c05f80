import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { MASTER_KEY_USES, SEALED_COLUMNS } from '../../src/config/master-key-uses.js';
import { runStatement } from '../support/database-server.js';
import { createDatabase } from '../support/database.js';
import { PROJECT_ROOT } from '../support/service-process.js';

const read = (path: string) => readFileSync(join(PROJECT_ROOT, path), 'utf8');

it('keeps the keys themselves from all code but the vault and the rotation', () => {
  const reachesKey =
    /\.(?:masterKey|retiredKeys)\b|vault\.(?:ring|given)\b|\/root-key\.js|\bcreateCipheriv\b/;
  const files = readdirSync(join(PROJECT_ROOT, 'src'), {
    recursive: true,
    encoding: 'utf8',
  }).filter((path) => /(?<!\.test)\.ts$/.test(path) && !/^(?:config|master-key)\//.test(path));
  expect(files.filter((path) => reachesKey.test(read(`src/${path}`))).sort()).toEqual([
    'app.module.ts',
    // The primary hands it to its workers.
    'cli/cluster/create-worker-pool.ts',
    'cli/master-key-command.ts',
    'database/master-key-check.ts',
  ]);
});

it('rotates every column whose name says that it is sealed', async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const columns = await runStatement(
    database.ownerUrl,
    `SELECT table_name || '.' || column_name AS name FROM information_schema.columns
     WHERE table_schema = current_schema() AND data_type = 'bytea' AND column_name LIKE '%sealed%'`,
  );
  expect(columns).toContainEqual({ name: 'webhooks.sealed_secret' });
  expect(SEALED_COLUMNS.map(({ table, column }) => ({ name: `${table}.${column}` }))).toEqual(
    expect.arrayContaining(columns),
  );
});

it('lists every use in the manual, with what a rotation does to it', () => {
  const words = { resealed: 'Encrypted again', expires: 'Old ones expire', kept: 'Unchanged' };
  const rows = [...read('docs/master-key.md').matchAll(/^\| `(.+?)` +\|.*\| (.*?) *\|$/gm)];
  expect(Object.fromEntries(rows.map(([, use, effect]) => [use, effect]))).toEqual(
    Object.fromEntries(
      Object.entries(MASTER_KEY_USES).map(([use, { rotation }]) => [
        use,
        expect.stringContaining(words[rotation]),
      ]),
    ),
  );
});
