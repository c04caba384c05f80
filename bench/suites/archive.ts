import { randomInt } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { DAY_MS } from '../../src/common/clock.js';
import { BenchError } from '../bench-error.js';
import { call, inParallel, runJob } from '../requests.js';
import type { Service } from '../stack.js';
import type { Suite } from '../suite.js';
import { figure, printTable } from '../table.js';
import { createKeys, NEEDS } from './record-seed.js';
import { type Key, plain, type Traffic, varied, writeRecords } from './storage.js';

const KEYS = 200;

const CASES = [
  { name: 'plain', traffic: plain, customers: 0 },
  { name: 'varied', traffic: varied, customers: 0 },
  { name: 'varied', traffic: varied, customers: KEYS },
];

export const archiveSuite: Suite = {
  name: 'archive',
  summary: 'size and speed of archiving a day to a folder, over a fiftieth of --records',

  async run(stack, plan) {
    const records = Math.ceil(plan.records / 50);
    const rows: string[][] = [];
    for (const { name, traffic, customers } of CASES) {
      const service = await stack.startService({
        RUN_JOBS: 'false',
        LOG_LEVEL: 'warn',
        ARCHIVE_URL: pathToFileURL(mkdtempSync(join(stack.folder, 'archive-'))).href,
        REQUEST_LOG_RETENTION_DAYS: '1',
        AWS_EC2_METADATA_DISABLED: 'true',
      });
      await seed(service, await makeKeys(service, customers), records, traffic);
      // In service, a day has been sealed and rolled up long before it expires.
      await runJob(service, 'seal-audit');
      await service.sql('UPDATE request_batches SET folded = true');

      const { lastResult, lastDurationMs } = await runJob(service, 'apply-retention');
      if (lastResult?.archivedRecords !== records)
        throw new BenchError('The day was not archived.');
      rows.push([
        `${KEYS} keys ${customers === 0 ? 'of one account' : 'of as many accounts'}, ${name}`,
        figure((lastResult.archivedBytes ?? NaN) / records),
        figure((1000 * records) / (lastDurationMs ?? NaN)),
        figure(await service.residentMegabytes()),
      ]);
      await service.stop();
    }
    printTable(['Keys and traffic', 'Bytes a record', 'Records a second', 'Resident, MB'], rows);
  },
};

async function makeKeys(service: Service, customers: number): Promise<Key[]> {
  if (customers === 0) await createKeys(service, KEYS);
  await inParallel(customers, 2, async (n) => {
    const { url, adminKey } = service;
    const account = { name: `Customer ${n}`, ownerEmail: `owner@customer-${n}.example` };
    await call('POST', `${url}/api/v1/accounts`, adminKey, account);
  });
  return service.sql<Key>('SELECT account_id AS "accountId", id AS "keyId" FROM api_keys');
}

/** Each request is by a key picked at random, since keys that take turns would compress too well. */
async function seed(
  service: Service,
  keys: Key[],
  records: number,
  traffic: Traffic,
): Promise<void> {
  for (const { id, json } of NEEDS)
    await service.sql('INSERT INTO request_needs VALUES ($1, $2)', [id, json]);
  const day = new Date(Date.now() - 3 * DAY_MS).toISOString().slice(0, 10);
  // The first batch must name every key.
  const byAnyKey: Traffic = (n) => ({
    ...traffic(n),
    ...(n >= keys.length && keys[randomInt(keys.length)]),
  });
  const client = new pg.Client(service.databaseUrl);
  await client.connect();
  await writeRecords(client, keys, records, byAnyKey, day).finally(() => client.end());
}
