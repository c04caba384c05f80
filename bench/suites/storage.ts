import { randomInt } from 'node:crypto';
import pg from 'pg';
import { RequestBatch } from '../../src/audit/request-batch.js';
import { appendSql } from '../../src/audit/request-log.store.js';
import type { RequestRecord } from '../../src/audit/request-record.js';
import { newId, randomText } from '../../src/common/secrets/random-text.js';
import { CopyQuery } from '../../src/database/copy-query.js';
import { migrateDatabase } from '../../src/database/migrate.js';
import type { Suite } from '../suite.js';
import { figure, printTable } from '../table.js';
import { NEEDS, RECORD_BYTES_ON_DISK } from './record-seed.js';

/** At 1,000 requests a second, flushed twice a second. */
const BATCH = 500;
const KEYS_AN_ACCOUNT = 10;
const ID_STEM = `req_${randomText(12)}`;

export type Traffic = (
  n: number,
) => Pick<RequestRecord, 'method' | 'path' | 'pattern' | 'status' | 'ip'>;

const RESOURCES = ['transactions', 'users', 'reports'].map((name) => `/api/v1/${name}`);

/** Reads by a numeric id, from 20 addresses. */
export const plain: Traffic = (n) => ({
  method: 'GET',
  path: `${RESOURCES[n % 3]}/${n}`,
  pattern: `${RESOURCES[n % 3]}/:id`,
  status: 200,
  ip: `203.0.113.${n % 20}`,
});

const ROUTES = [
  { method: 'GET', rest: '', status: 200 },
  { method: 'GET', rest: '/:id', status: 200 },
  { method: 'GET', rest: '/:id', status: 200 },
  { method: 'GET', rest: '/:id/events', status: 200 },
  { method: 'POST', rest: '', status: 201 },
  { method: 'PATCH', rest: '/:id', status: 200 },
  { method: 'GET', rest: '/:id', status: 404 },
] as const;

/** Lists, reads and writes with ids of 24 characters, from any address, one in five of them IPv6. */
export const varied: Traffic = (n) => {
  const { method, rest, status } = ROUTES[randomInt(ROUTES.length)] ?? ROUTES[0];
  const pattern = `${RESOURCES[n % 3]}${rest}`;
  const ip =
    randomInt(5) === 0
      ? `2001:db8:${Array.from({ length: 6 }, () => randomInt(65_536).toString(16)).join(':')}`
      : Array.from({ length: 4 }, () => randomInt(1, 224)).join('.');
  return { method, pattern, path: pattern.replace(':id', newId('obj')), status, ip };
};

const CASES = [
  { keys: 1, name: 'plain', traffic: plain },
  { keys: 50, name: 'plain', traffic: plain },
  { keys: 10_000, name: 'plain', traffic: plain },
  { keys: 10_000, name: 'varied', traffic: varied },
];

export const storageSuite: Suite = {
  name: 'storage',
  summary: 'disk for one request record, over a fiftieth of --records',

  async run(stack, plan) {
    const records = Math.ceil(plan.records / 50);
    const rows: string[][] = [];
    for (const { keys, name, traffic } of CASES) {
      const { url } = await stack.startDatabase();
      await migrateDatabase(url);
      const client = new pg.Client(url);
      await client.connect();
      try {
        await writeRecords(client, madeUpKeys(keys), records, traffic, '2027-03-01');
        const { rows: sizes } = await client.query<Record<string, number>>(RECORD_BYTES_ON_DISK);
        const each = Object.values(sizes[0] ?? {}).map((bytes) => figure(bytes / records));
        rows.push([`${figure(keys)} in turn, ${name}`, ...each]);
      } finally {
        await client.end();
      }
    }
    printTable(['Keys and traffic', 'Row, B', 'Indexes, B', 'Side tables, B', 'In all, B'], rows);
  },
};

export type Key = Pick<RequestRecord, 'accountId' | 'keyId'>;

function madeUpKeys(count: number): Key[] {
  let accountId = '';
  return Array.from({ length: count }, (_, n) => {
    if (n % KEYS_AN_ACCOUNT === 0) accountId = newId('acct');
    return { accountId, keyId: newId('apikey') };
  });
}

/** Writes with the service's own statements and bytes. */
export async function writeRecords(
  client: pg.Client,
  keys: readonly Key[],
  records: number,
  traffic: Traffic,
  day: string,
): Promise<void> {
  const start = Date.parse(day);
  await client.query('SELECT ensure_packed_partition($1)', [day]);
  for (let first = 0; first < records; first += BATCH) {
    const batch = new RequestBatch();
    for (let n = first; n < Math.min(first + BATCH, records); n++) {
      batch.add({
        ...(keys[n % keys.length] ?? { accountId: '', keyId: '' }),
        ...traffic(n),
        at: start + n,
        userId: null,
        latencyMs: randomInt(100, 5000) / 100,
        reason: null,
        requestId: ID_STEM + n.toString(36).padStart(6, '0'),
        inQuery: false,
        count: 1,
        need: NEEDS[n % 3],
      });
    }
    const bytes = batch.bytes();
    const text = appendSql(batch, first < keys.length ? [...batch.keys] : [], null);
    await new Promise<void>((resolve, reject) => {
      client.query(
        new CopyQuery(text, bytes, true, 0, (error) => (error ? reject(error) : resolve())),
      );
    });
  }
}
