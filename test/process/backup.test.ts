import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { createDatabase } from '../support/database.js';
import { requirePostgresProgram } from '../support/programs.js';
import { TEST_MASTER_KEY } from '../support/service.js';
import {
  type ServiceProcess,
  startServiceProcess,
  temporaryDataDir,
} from '../support/service-process.js';

/** Uses a new key once and stops the service. Gives the check for a restored one. */
async function useAndStop(first: ServiceProcess) {
  const body = { permissionSet: 'readonly' };
  const { id, key } = (await first.call('POST /api-keys', { body })).body;
  await first.call('GET /transactions', { key });
  await first.call('POST /jobs/seal-audit/run');
  await first.signal('SIGTERM');

  return async (second: ServiceProcess) => ({
    used: (await second.call(`GET /api-keys/${id}/usage`)).body.totalRequests,
    status: (await second.call('GET /transactions', { key })).status,
    valid: (await second.call('POST /audit-logs/verify')).body.valid,
  });
}

it('restores keys, usage and the audit trail from a copy of DATA_DIR', async () => {
  const [original, restored] = [temporaryDataDir(), temporaryDataDir()];
  const stateOf = await useAndStop(await startServiceProcess({ DATA_DIR: original }));

  // A plain copy, which keeps no owners, as a backup tool may not.
  cpSync(original, restored, { recursive: true });
  rmSync(original, { recursive: true });

  const second = await startServiceProcess({ DATA_DIR: restored });
  expect(await stateOf(second)).toEqual({ used: 1, status: 200, valid: true });
});

it('restores them with pg_dump and pg_restore, as the manual says', async (context) => {
  const dump = requirePostgresProgram(context, 'pg_dump');
  const restore = requirePostgresProgram(context, 'pg_restore');
  const original = await createDatabase({ empty: true });
  const restored = await createDatabase({ empty: true });
  onTestFinished(() => original.drop().then(restored.drop));
  const env = { DATA_DIR: temporaryDataDir(), MASTER_KEY: TEST_MASTER_KEY };
  const first = await startServiceProcess({ ...env, DATABASE_URL: original.url });
  const stateOf = await useAndStop(first);

  const input = execFileSync(dump, ['--format=custom', original.url]);
  execFileSync(restore, ['--no-owner', '--single-transaction', `--dbname=${restored.url}`], {
    input,
  });

  const second = await startServiceProcess({ ...env, DATABASE_URL: restored.url });
  expect(await stateOf(second)).toEqual({ used: 1, status: 200, valid: true });
});
