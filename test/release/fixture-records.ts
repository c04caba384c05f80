import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DAY_MS } from '../../src/common/clock.js';
import { Settings } from '../../src/config/settings.js';
import { applyRetention, filesIn, freshDay, numbered, sealRecords } from '../support/archive.js';
import type { TestService } from '../support/service.js';

const PAST_RETENTION_MS = 420 * DAY_MS;

export const archiveIn = (folder: string) => ({ ARCHIVE_URL: pathToFileURL(folder).href });

/** Each file in Base64, by its path below the folder. */
export const readArchive = (folder: string) =>
  Object.fromEntries(
    filesIn(folder).map((file) => [relative(folder, file), readFileSync(file, 'base64')]),
  );

export function writeArchive(folder: string, files: Record<string, string>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content, 'base64');
  }
}

/** Records a day, moves the clock past its retention, and archives it. */
export async function archiveDay(service: TestService) {
  // The chain names the archive, and must not name this machine's folder.
  Object.assign(service.app.get(Settings).archiveUrl!, { url: 'file:///archive' });
  const day = freshDay(service);
  await sealRecords(service, numbered(5));
  service.clock.advance(PAST_RETENTION_MS);
  await service.runJob('apply-retention');
  return day;
}

/** Leaves what a killed run leaves: a file that was written but not confirmed, and the lease. */
export async function interruptArchive(service: TestService) {
  const at = service.clock.now().getTime() - PAST_RETENTION_MS;
  await sealRecords(service, numbered(3, { at }));
  await service.sql(`
    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'Interrupted.'; END $$;
    CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
    CREATE TRIGGER fail BEFORE UPDATE ON archive_files FOR EACH ROW EXECUTE FUNCTION fail();
    CREATE TRIGGER skip BEFORE DELETE ON archive_lease FOR EACH ROW EXECUTE FUNCTION skip()`);
  await applyRetention(service);
  return new Date(at).toISOString().slice(0, 10);
}

/** An upgraded database also has records in the form that 1.0 writes. */
export async function recordAsFirstRelease({ sql, clock }: TestService, keyId: string) {
  const at = `'${clock.now().toISOString()}'`;
  await sql(`SELECT ensure_request_partition(${at});
    INSERT INTO request_batches (token, first_at, last_at, records) VALUES (gen_random_uuid(), ${at}, ${at}, 1);
    INSERT INTO request_records (at, position, count, status, in_query, account_id, key_id, method, path, pattern)
    SELECT ${at}, 0, 1, 200, false, account_id, id, 'GET', '/api/v1/users', '/api/v1/users'
    FROM api_keys WHERE id = '${keyId}'`);
}
