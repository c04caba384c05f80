import { keyRef } from '../../src/audit/record-key.js';
import { storedNeed } from '../../src/audit/request-need.js';
import { call, inParallel } from '../requests.js';
import type { Service } from '../stack.js';

const BATCH = 500;
const BATCHES_AT_ONCE = 100;
/** Clear of the ids that the service draws for its own batches. */
const FIRST_BATCH = 1_000_000_000;
const SCOPES = ['transactions.read', 'users.read', 'reports.read'];
export const NEEDS = SCOPES.map((scope) =>
  storedNeed({ used: [scope], scopes: [scope], anyScopes: [], endpoint: 'any-spelling' }),
);

/** The side tables are those that grow with keys, needs or batches of records. */
export const RECORD_BYTES_ON_DISK = `
SELECT *, rows + indexes + side AS bytes FROM (
  SELECT sum(pg_table_size(relid))::float8 AS rows, sum(pg_indexes_size(relid))::float8 AS indexes,
    (SELECT sum(pg_total_relation_size(name))::float8
     FROM unnest('{record_keys,request_needs,request_batches}'::regclass[]) name) AS side
  FROM pg_partition_tree('packed_records') WHERE isleaf) parts`;

/** Records `$1` to `$2`, `$3` ms apart from the instant `$4`, over the key numbers `$5` and needs `$6`. */
const SEED = `
WITH made AS (
  INSERT INTO packed_records (at, batch_id, position, latency_ms, key_ref, path, pattern_shared,
    pattern_rest, ipv4, request_id_rest, need_id)
  SELECT $4::timestamptz + floor(n * $3::float8) * interval '1 millisecond', ${FIRST_BATCH} + n / ${BATCH},
    n % ${BATCH}, 12.5, ($5::bigint[])[n % cardinality($5::bigint[]) + 1], resource || n, length(resource),
    ':id', inet '203.0.113.0' + n % 20, lpad(n::text, 18, '0'), ($6::bigint[])[n % 3 + 1]
  FROM generate_series($1::int, $2::int) n,
    LATERAL (SELECT (ARRAY['/api/v1/transactions/', '/api/v1/users/', '/api/v1/reports/'])[n % 3 + 1] AS resource) r
  RETURNING batch_id, at)
INSERT INTO request_batches (id, token, first_at, last_at, records) OVERRIDING SYSTEM VALUE
SELECT batch_id, gen_random_uuid(), min(at), max(at), count(*) FROM made GROUP BY 1`;

export async function createKeys(service: Service, count: number): Promise<string[]> {
  const url = `${service.url}/api/v1/api-keys`;
  const keys = await inParallel(count, 2, () =>
    call<{ id: string }>('POST', url, service.adminKey, { permissions: SCOPES }),
  );
  return keys.map(({ id }) => id);
}

/** Gives the numbers by which packed records name these keys. */
export async function storeKeyRefs(service: Service, keyIds: readonly string[]): Promise<string[]> {
  const keys = await service.sql<{ account_id: string; id: string }>(
    'SELECT account_id, id FROM api_keys WHERE id = ANY ($1) ORDER BY array_position($1, id)',
    [keyIds],
  );
  const refs = keys.map((key) => keyRef(key.account_id, key.id));
  const accountIds = keys.map((key) => key.account_id);
  await service.sql('CALL store_record_keys(NULL, $1, $2, $3)', [refs, accountIds, keyIds]);
  return refs;
}

/** Admitted requests as the gateway records them, each to a path of its own, over the last `ms`. */
export async function seedTraffic(
  service: Service,
  keyIds: readonly string[],
  records: number,
  ms: number,
): Promise<void> {
  const start = new Date(Date.now() - ms);
  await service.sql(
    `SELECT ensure_packed_partition(day::date)
     FROM generate_series($1::date, current_date + 1, '1 day') day`,
    [start.toISOString().slice(0, 10)],
  );
  for (const { id, json } of NEEDS) {
    await service.sql('INSERT INTO request_needs VALUES ($1, $2) ON CONFLICT DO NOTHING', [
      id,
      json,
    ]);
  }
  const refs = await storeKeyRefs(service, keyIds);
  const needIds = NEEDS.map(({ id }) => id);
  for (let first = 0; first < records; first += BATCH * BATCHES_AT_ONCE) {
    const last = Math.min(first + BATCH * BATCHES_AT_ONCE, records) - 1;
    await service.sql(SEED, [first, last, ms / records, start, refs, needIds]);
  }
}
