import { DataSource } from 'typeorm';
import { AuditEntry } from '../../src/audit/audit-entry.entity.js';
import { AuditEntryStore } from '../../src/audit/audit-entry.store.js';
import { ChainKeysService } from '../../src/audit/chain/chain-keys.service.js';
import { systemActor } from '../../src/common/access/caller.js';
import { DAY_MS } from '../../src/common/clock.js';
import { Vault } from '../../src/config/vault.js';
import { type ClientOptions, DatabaseClient } from '../../src/database/database-client.js';
import { Database } from '../../src/database/database.js';
import { inParallel } from '../requests.js';
import { seedKeys } from '../seed-keys.js';
import type { Service } from '../stack.js';
import { storeKeyRefs } from './record-seed.js';

export const DAYS = 365;
export const KEYS = 50;
/** Each key is busy for one minute in every six hours. More records make those minutes busier. */
const BURSTS_A_DAY = KEYS * 4;
const BURSTS = DAYS * BURSTS_A_DAY;
/** Clear of the ids that the service draws for its own batches. */
const FIRST_BATCH = 1_000_000_000;

/** Day `$1` of `$2` records in all, from the instant `$3`, over the key numbers `$4`. */
const SEED_DAY = `
WITH bursts AS (
  SELECT * FROM (
    SELECT ${FIRST_BATCH} + burst AS id, ($4::bigint[])[burst % ${KEYS} + 1] AS key_ref,
      $3::timestamptz + burst * interval '${DAY_MS / BURSTS_A_DAY} milliseconds' AS start,
      ((burst + 1) * $2::bigint / ${BURSTS} - burst * $2::bigint / ${BURSTS})::int AS size
    FROM generate_series($1::int * ${BURSTS_A_DAY}, ($1::int + 1) * ${BURSTS_A_DAY} - 1) burst
  ) all_bursts WHERE size > 0
), batches AS (
  INSERT INTO request_batches (id, token, first_at, last_at, records) OVERRIDING SYSTEM VALUE
  SELECT id, gen_random_uuid(), start, start + interval '1 minute', size FROM bursts)
INSERT INTO packed_records (at, batch_id, position, latency_ms, status, key_ref, path,
  pattern_shared, pattern_rest, ipv4, request_id_rest)
SELECT start + n * 60000 / size * interval '1 millisecond', id, n, 5 - 40 * ln(1 - random()),
  CASE WHEN random() < 0.05 THEN 404 END, key_ref, resource || n, length(resource), ':id',
  '203.0.113.7', id::text || n
FROM bursts, generate_series(0, size - 1) n,
  LATERAL (SELECT (ARRAY['/api/v1/transactions/', '/api/v1/users/', '/api/v1/reports/'])[n % 3 + 1] AS resource) r`;

export interface History {
  readonly accountId: string;
  readonly keyId: string;
  readonly start: Date;
  readonly end: Date;
}

/** A year of raw records that ends at `end`. Folding and sealing them is left to the service. */
export async function seedRecords(service: Service, records: number, end: Date): Promise<History> {
  await seedKeys(service, KEYS, ['transactions.read']);
  const start = new Date(end.getTime() - DAYS * DAY_MS);
  const keys = await service.sql<{ id: string; account_id: string }>(
    `UPDATE api_keys SET created_at = $1 WHERE permissions = '{transactions.read}' RETURNING id, account_id`,
    [start],
  );
  const [{ id: keyId = '', account_id: accountId = '' } = {}] = keys;
  await inParallel(DAYS + 1, 1, (day) =>
    service.sql(`SELECT ensure_packed_partition($1::date + $2::int)`, [
      start.toISOString().slice(0, 10),
      day,
    ]),
  );
  const refs = await storeKeyRefs(
    service,
    keys.map(({ id }) => id),
  );
  await inParallel(DAYS, 2, (day) => service.sql(SEED_DAY, [day, records, start, refs]));
  return { accountId, keyId, start, end };
}

/** Links changes to the chain with the service's own code. Nothing else may be appending. */
export async function seedChanges(
  service: Service,
  masterKey: Buffer,
  { accountId, keyId, end }: History,
  count: number,
): Promise<void> {
  const entries = Array.from({ length: count }, (_, n) => ({
    action: 'key.updated' as const,
    keyId,
    changes: { before: { name: `Checkout ${n}` }, after: { name: `Checkout ${n + 1}` } },
  }));
  const client: ClientOptions = {
    url: service.databaseUrl,
    name: 'benchmark',
    poolMode: 'session',
    connectTimeoutMs: 10_000,
    statementTimeoutMs: 0,
  };
  const source = new DataSource({
    type: 'postgres',
    extra: { Client: DatabaseClient, client },
    entities: [AuditEntry],
    installExtensions: false,
  });
  await source.initialize();
  const store = new AuditEntryStore(new ChainKeysService(Vault.of(masterKey)));
  try {
    await store.append(new Database(source), systemActor(accountId), end, entries);
  } finally {
    await source.destroy();
  }
  await service.sql('ANALYZE audit_entries');
}
