import { randomBytes } from 'node:crypto';
import { request } from 'undici';
import type { AuditVerification } from '../../src/audit/verification.dto.js';
import { MINUTE_MS } from '../../src/common/clock.js';
import { call, runJob } from '../requests.js';
import { peakMegabytes, type Service, type Stack } from '../stack.js';
import { BenchError } from '../bench-error.js';
import type { Suite } from '../suite.js';
import { figure, median, printTable } from '../table.js';
import { DAYS, type History, KEYS, seedChanges, seedRecords } from './history-seed.js';

const MASTER_KEY = randomBytes(32);
const CALLS_A_ROUND = 5;
/** The chain is exported at these shares of `--records`: 50,000 and 500,000 changes by default. */
const CHANGE_SHARES = [1 / 200, 1 / 20];

interface Install extends History {
  readonly service: Service;
  readonly records: number;
}

const READS: Record<string, (install: Install) => Promise<unknown>> = {
  "A key's usage, 7 days": (one) => api(one, 'GET', `/api-keys/${one.keyId}/usage?period=7d`),
  "The account's usage, 7 days": (one) => api(one, 'GET', '/usage?period=7d'),
  "A year's report": (one) => report(one),
};

export const historySuite: Suite = {
  name: 'history',
  summary: 'usage, reports and exports as history grows tenfold (--records)',
  long: true,

  async run(stack, plan) {
    console.log(`${KEYS} keys over ${DAYS} days. Seeding takes a few minutes at full size.\n`);
    const end = new Date(Date.now() - MINUTE_MS);
    const small = await install(stack, Math.ceil(plan.records / 10), end);
    const large = await install(stack, plan.records, end);
    await compareReads([small, large], plan.rounds);
    await measureExports(small, plan.records);
  },
};

/** A service with a year of records, which it has folded and sealed itself. */
async function install(stack: Stack, records: number, end: Date): Promise<Install> {
  const service = await stack.startService({
    RUN_JOBS: 'false',
    MASTER_KEY: MASTER_KEY.toString('base64'),
  });
  // Or it would work through a year of new partitions while the reads are being timed.
  await service.sql('ALTER SYSTEM SET autovacuum = off');
  await service.sql('SELECT pg_reload_conf()');
  const one = { service, records, ...(await seedRecords(service, records, end)) };
  await service.sql(
    'SET default_statistics_target = 2; ANALYZE packed_records, record_keys, request_batches',
  );
  await runJob(service, 'apply-retention');
  const { lastDurationMs } = await runJob(service, 'seal-audit');
  await service.sql('VACUUM ANALYZE usage_rollups, request_batches, audit_entries');

  const period = `from=${one.start.toISOString()}&to=${end.toISOString()}`;
  const { totalRequests } = await api<{ totalRequests: number }>(one, 'GET', `/usage?${period}`);
  if (totalRequests !== records)
    throw new BenchError(`Usage counts ${totalRequests} of ${records} records.`);
  const microseconds = ((lastDurationMs ?? NaN) * 1000) / records;
  console.log(`${figure(records)} records were sealed in ${figure(microseconds, 1)} µs each.\n`);
  return one;
}

async function compareReads(installs: [Install, Install], rounds: number): Promise<void> {
  const rows: string[][] = [];
  for (const [name, read] of Object.entries(READS)) {
    const runs = installs.map((one) => ({ one, times: [] as number[] }));
    for (const { one } of runs) await read(one);
    for (let turn = 0; turn < rounds * CALLS_A_ROUND; turn++) {
      for (const { one, times } of runs) times.push(await timed(() => read(one)));
    }
    const [small = NaN, large = NaN] = runs.map(({ times }) => median(times));
    rows.push([name, figure(small, 1), figure(large, 1), figure(large / small, 2)]);
  }
  printTable(
    ['Median ms', ...installs.map(({ records }) => `${figure(records)} records`), 'ratio'],
    rows,
  );
}

/** Memory is flat if ten times the changes peak no higher. */
async function measureExports(one: Install, records: number): Promise<void> {
  const rows: string[][] = [];
  let seeded = 0;
  for (const changes of CHANGE_SHARES.map((share) => Math.ceil(records * share))) {
    await seedChanges(one.service, MASTER_KEY, one, changes - seeded);
    seeded = changes;
    const verifyMs = await timed(() => verifyChain(one));
    console.log(
      `A chain of ${figure(changes)} changes was verified in ${figure(verifyMs / 1000, 1)} s.\n`,
    );
    const { id } = await report(one);
    for (const [name, path] of Object.entries({
      'Audit export': '/audit-logs/export',
      'Report as JSON': `/compliance-reports/${id}?format=json`,
      'Report as CSV': `/compliance-reports/${id}?format=csv`,
    })) {
      const before = await one.service.residentMegabytes();
      const downloading = download(one, path, changes);
      const peak = await peakMegabytes(one.service, downloading);
      rows.push([
        name,
        ...[changes, await downloading, before, peak].map((value) => figure(value)),
      ]);
    }
  }
  rows.sort(([a = ''], [b = '']) => a.localeCompare(b));
  printTable(['Download', 'changes', 'MB sent', 'resident MB before', 'peak'], rows);
}

/** Gives the megabytes read, after checking that every seeded change was among them. */
async function download({ service }: Install, path: string, changes: number): Promise<number> {
  const mark = 'key.updated';
  const { body } = await request(`${service.url}/api/v1${path}`, {
    headers: { authorization: `Bearer ${service.adminKey}` },
  });
  let [bytes, found, tail] = [0, 0, ''];
  for await (const chunk of body as AsyncIterable<Buffer>) {
    const text = tail + chunk.toString('latin1');
    bytes += chunk.length;
    found += text.split(mark).length - 1;
    tail = text.slice(1 - mark.length);
  }
  if (found < changes) throw new BenchError(`${path} gave ${found} of ${changes} changes.`);
  return bytes / 2 ** 20;
}

function report(one: Install): Promise<{ id: string }> {
  return api(one, 'POST', '/compliance-reports', {
    startDate: one.start,
    endDate: one.end,
    includeUsage: true,
    includeAuditLogs: true,
  });
}

async function verifyChain(one: Install): Promise<void> {
  const { firstInvalid } = await api<AuditVerification>(one, 'POST', '/audit-logs/verify', {
    records: false,
  });
  if (firstInvalid) throw new BenchError(firstInvalid.message);
}

function api<Answer>(
  { service }: Install,
  method: string,
  path: string,
  body?: object,
): Promise<Answer> {
  return call<Answer>(method, `${service.url}/api/v1${path}`, service.adminKey, body);
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}
