import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { auditCommand } from '../../src/cli/audit-command.js';
import type { TestService } from './service.js';

const TABLES = [
  'audit_entries',
  'audit_checkpoints',
  'seal_manifests',
  'wide_records',
  'packed_records',
  'record_keys',
];

/** Runs statements as someone who owns the database would, past its triggers. */
export function unprotected({ sql }: Pick<TestService, 'sql'>, statements: string) {
  return sql(`SET LOCAL session_replication_role = replica; ${statements}`);
}

/** Copies the trail as it is now, and gives a function that puts that copy back. */
export async function saveTrail(service: Pick<TestService, 'sql'>) {
  await service.sql(
    TABLES.map((table) => `CREATE TABLE saved_${table} AS TABLE ${table}`).join(';'),
  );
  await service.sql('CREATE TABLE saved_sealed AS SELECT id FROM request_batches WHERE sealed');
  const restore = TABLES.map(
    (table) => `DELETE FROM ${table}; INSERT INTO ${table} TABLE saved_${table}`,
  );
  restore.push('UPDATE request_batches SET sealed = id IN (TABLE saved_sealed)');
  return () => unprotected(service, restore.join(';'));
}

export async function scratchFile(content: string | Buffer) {
  const folder = await mkdtemp(join(tmpdir(), 'pocketbook-test-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'file'), content);
  return join(folder, 'file');
}

/** `pocketbook-keys audit verify`, in this process. */
export async function auditVerify(...words: string[]) {
  const streams = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockReturnValue(true),
  );
  try {
    await auditCommand().parseAsync(['verify', ...words], { from: 'user' });
    const [stdout, stderr] = streams.map((spy) => spy.mock.calls.map(([text]) => text).join(''));
    return { status: process.exitCode, stdout: stdout!, stderr: stderr! };
  } finally {
    process.exitCode = undefined;
    for (const spy of streams) spy.mockRestore();
  }
}
