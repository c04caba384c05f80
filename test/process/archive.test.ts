import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import {
  applyRetention,
  ARCHIVE_ENV,
  failures,
  filesIn,
  freshDay,
  linesOf,
  numbered,
  passRetention,
  sealRecords,
  storedOn,
  verifyArchive,
} from '../support/archive.js';
import { spawnService, temporaryDataDir } from '../support/service-process.js';
import { startTestService, TEST_MASTER_KEY } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';

it('loses and doubles no record when it is killed halfway, and reports it', async () => {
  const DATA_DIR = temporaryDataDir();
  const root = join(DATA_DIR, '..', 'archive');
  const env = { ...ARCHIVE_ENV, ARCHIVE_URL: pathToFileURL(root).href };
  const survivor = await startTestService({ env, clock: new TestClock('2026-01-10T10:00:00Z') });
  onTestFinished(survivor.stop);
  const day = freshDay(survivor);
  await sealRecords(survivor, numbered(300));
  passRetention(survivor);

  // Stops a run after it has written a file, and before it has noted that.
  await survivor.sql(`CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN PERFORM pg_advisory_xact_lock(19); RETURN NEW; END';
    CREATE TRIGGER wait BEFORE UPDATE ON archive_files FOR EACH ROW EXECUTE FUNCTION wait()`);
  const gate = new pg.Client(survivor.databaseUrl);
  await gate.connect();
  await gate.query('SELECT pg_advisory_lock(19)');
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;

  const victim = spawnService({
    ...env,
    DATA_DIR,
    DATABASE_URL: survivor.databaseUrl,
    MASTER_KEY: TEST_MASTER_KEY,
    RUN_JOBS: 'false',
  });
  await expect.poll(() => victim.output.stdout, { timeout: 60_000 }).toMatch(/ready at \S+\s/);
  const url = /ready at (\S+)/.exec(victim.output.stdout)![1];
  const headers = { authorization: `Bearer ${survivor.adminKey}` };
  fetch(`${url}/api/v1/jobs/apply-retention/run`, { method: 'POST', headers }).catch(() => null);
  await expect.poll(() => survivor.sql(waiting), { timeout: 30_000 }).toHaveLength(1);
  await victim.signalGroup('SIGKILL');
  await gate.end();
  expect([await storedOn(survivor, day), filesIn(root).length]).toEqual([300, 1]);

  await sealRecords(survivor, [{ at: Date.parse(`${day}T12:00:00Z`) }]);
  await survivor.sql(`UPDATE archive_lease SET held_until = held_until - interval '1 minute'`);
  expect(await applyRetention(survivor)).toMatchObject({
    lastResult: { interruptedRuns: 1, archivedRecords: 301, postponedDays: 0 },
  });
  expect(await failures(survivor, 'interrupted')).toBe(1);
  expect(filesIn(root).flatMap(linesOf)).toHaveLength(301);
  expect(await verifyArchive(survivor, ['--archive', root])).toMatchObject({ status: 0 });
}, 120_000);
