import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { RequestRecord } from '../../src/audit/request-record.js';
import { DAY_MS } from '../../src/common/clock.js';
import { RecordBufferService } from '../../src/usage/record-buffer.service.js';
import { auditVerify, scratchFile } from './audit-trail.js';
import { requestRecord } from './request-record.js';
import type { TestService } from './service.js';

export const ARCHIVE_ENV = { REQUEST_LOG_RETENTION_DAYS: '1', AWS_EC2_METADATA_DISABLED: 'true' };

/** Moves the clock to a day without records, since management calls leave some too. */
export function freshDay({ clock }: TestService) {
  clock.advance(DAY_MS);
  return clock.now().toISOString().slice(0, 10);
}

/** Moves the clock to where today is past retention. */
export const passRetention = ({ clock }: TestService) => clock.advance(2 * DAY_MS);

/** Writes and seals one batch of the operator's records, unless they name another account. */
export async function sealRecords(service: TestService, records: Partial<RequestRecord>[]) {
  const [key] = await service.sql(
    `SELECT api_keys.id AS "keyId", account_id AS "accountId" FROM api_keys
     JOIN accounts ON accounts.id = account_id WHERE is_operator ORDER BY 1 LIMIT 1`,
  );
  await service.flush();
  const at = service.clock.now().getTime();
  for (const fields of records)
    service.app.get(RecordBufferService).add(requestRecord({ ...key, at, ...fields }));
  await service.flush();
  await service.runJob('seal-audit');
}

export const numbered = (count: number, fields: Partial<RequestRecord> = {}) =>
  Array.from({ length: count }, (_, n) => ({ path: `/items/${n}`, ...fields }));

export const applyRetention = async ({ api }: TestService) =>
  (await api('POST', '/jobs/apply-retention/run')).body;

export async function storedOn({ sql }: TestService, day: string): Promise<number> {
  const [{ count }] = await sql(
    `SELECT count(*)::int FROM request_records WHERE at >= $1 AND at < $1::timestamptz + '24 hours'`,
    [`${day}T00:00:00Z`],
  );
  return count;
}

export async function failures({ call, adminKey }: TestService, reason: string) {
  const { body } = await call('GET', '/metrics', { key: adminKey });
  return Number(new RegExp(`archive_failures_total{reason="${reason}"} (\\d+)`).exec(body)![1]);
}

/** `audit verify` with a fresh export of the key's account. */
export async function verifyArchive(service: TestService, words: string[], key = service.adminKey) {
  const { body } = await service.api('GET', '/audit-logs/export', undefined, key);
  const { status, stdout } = await auditVerify(await scratchFile(body), '--json', ...words);
  return { status, ...JSON.parse(stdout) };
}

export const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();

export const linesOf = (file: string) =>
  gunzipSync(readFileSync(file)).toString().split('\n').slice(0, -1);
