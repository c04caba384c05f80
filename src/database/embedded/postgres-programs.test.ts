import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runStatement } from '../../../test/support/database-server.js';
import { requirePostgresProgram } from '../../../test/support/programs.js';
import { ClusterFiles } from './cluster-files.js';
import { Cluster } from './cluster.js';
import { chooseDatabaseUser } from './database-user.js';
import { PostgresPrograms } from './postgres-programs.js';

const PACKAGED = /@embedded-postgres|pocketbook-keys-postgres-/;

function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'pocketbook-programs-')));
  fs.chmodSync(folder, 0o755);
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Programs that only tell their version. */
function installation(version: string, names = ['initdb', 'pg_ctl', 'postgres']) {
  const folder = temporaryFolder();
  for (const name of names) {
    const script = `#!/bin/sh\necho "${name} (PostgreSQL) ${version}"\n`;
    fs.writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
  return folder;
}

const find = (folders: string[]) =>
  PostgresPrograms.find(chooseDatabaseUser(join(temporaryFolder(), 'none')), () => {}, folders);

it('takes the first whole PostgreSQL 17 of the machine, also through a link', async () => {
  const [wanted, links] = [installation('17.6 (Debian 17.6-0+deb13u1)'), temporaryFolder()];
  fs.symlinkSync(join(wanted, 'initdb'), join(links, 'initdb'));
  const unfit = [installation('16.17'), installation('18.1'), installation('17.6', ['initdb'])];
  const programs = await find(['', '/nowhere', ...unfit, links, installation('17.9')]);
  expect(programs.folder).toBe(wanted);
});

it('takes the packaged programs when the machine has another version only', async () => {
  expect((await find([installation('15.18')])).folder).toMatch(PACKAGED);
});

it("opens one DATA_DIR with the machine's build and the packaged one in turn", async (context) => {
  const own = await find([dirname(requirePostgresProgram(context, 'initdb'))]);
  const packaged = await find([]);
  expect(own.folder).not.toMatch(PACKAGED);

  for (const [maker, opener] of [
    [own, packaged],
    [packaged, own],
  ]) {
    const files = new ClusterFiles(temporaryFolder());
    const run = async (programs: PostgresPrograms, statement: string) => {
      const cluster = new Cluster(files, programs, true);
      return runStatement(await cluster.start(), statement).finally(() => cluster.stop());
    };
    await run(maker!, `CREATE TABLE notes AS SELECT repeat('Émile ', 5000) AS text`);
    const rows = await run(opener!, 'SELECT lower(text) AS text FROM notes');
    expect(rows).toEqual([{ text: 'émile '.repeat(5000) }]);
  }
});
