import { SqlMigration } from './sql-migration.js';

const CHANGES = `
CREATE TABLE audit_entries (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  account_id text COLLATE "C" NOT NULL REFERENCES accounts,
  at timestamptz NOT NULL,
  action text NOT NULL,
  key_id text COLLATE "C",
  subject text,
  user_id text,
  actor_key_id text,
  ip_address text,
  request_id text,
  changes json NOT NULL
);
CREATE INDEX audit_entries_key ON audit_entries (key_id, at, id) WHERE key_id IS NOT NULL;
CREATE INDEX audit_entries_account ON audit_entries (account_id, at, id);
`;

/** No foreign keys here: their row locks would make requests and edits wait on each other. */
const REQUESTS = `
CREATE TABLE request_batches (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  token uuid NOT NULL UNIQUE,
  first_at timestamptz NOT NULL,
  last_at timestamptz NOT NULL,
  records integer NOT NULL,
  folded boolean NOT NULL DEFAULT false
);
CREATE INDEX request_batches_unfolded ON request_batches (id) WHERE NOT folded;
CREATE INDEX request_batches_time ON request_batches (last_at);

CREATE TABLE request_records (
  at timestamptz NOT NULL,
  batch_id bigint NOT NULL DEFAULT currval('request_batches_id_seq'),
  position integer NOT NULL,
  count integer NOT NULL,
  latency_ms real,
  status smallint NOT NULL,
  in_query boolean NOT NULL,
  account_id text COLLATE "C" NOT NULL,
  key_id text COLLATE "C" NOT NULL,
  user_id text,
  method text COLLATE "C" NOT NULL,
  path text NOT NULL,
  pattern text COLLATE "C" NOT NULL,
  reason text,
  ip_address text,
  request_id text
) PARTITION BY RANGE (at);
CREATE INDEX request_records_key ON request_records (key_id, at);
CREATE INDEX request_records_batch ON request_records (batch_id);

-- Attaching a finished table, unlike PARTITION OF, does not block readers and writers.
CREATE FUNCTION ensure_request_partition(day date) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  name text := 'request_records_' || to_char(day, 'YYYYMMDD');
BEGIN
  PERFORM pg_advisory_xact_lock(hashtext('pocketbook-keys partitions'));
  IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = name) THEN
    EXECUTE format('CREATE TABLE %I (LIKE request_records)', name);
    EXECUTE format('ALTER TABLE request_records ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
      name, day::timestamp AT TIME ZONE 'UTC', (day + 1)::timestamp AT TIME ZONE 'UTC');
  END IF;
END $$;

CREATE TABLE key_activity (
  key_id text COLLATE "C" PRIMARY KEY,
  account_id text COLLATE "C" NOT NULL,
  last_used_at timestamptz NOT NULL
) WITH (fillfactor = 70);

-- A procedure keeps its plans, also behind PgBouncer. Keys are taken in order, so that two replicas
-- cannot deadlock.
CREATE PROCEDURE open_request_batch(batch uuid, first timestamptz, last timestamptz, size integer,
  key_ids text[], account_ids text[], times_ms bigint[]) LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO request_batches (token, first_at, last_at, records) VALUES (batch, first, last, size);
  IF cardinality(key_ids) = 0 THEN RETURN; END IF;
  INSERT INTO key_activity AS known (key_id, account_id, last_used_at)
  SELECT key_id, account_id, timestamptz 'epoch' + ms * interval '1 millisecond'
  FROM unnest(key_ids, account_ids, times_ms) AS used (key_id, account_id, ms)
  ORDER BY key_id COLLATE "C"
  ON CONFLICT (key_id) DO UPDATE SET last_used_at = excluded.last_used_at
  WHERE known.last_used_at < excluded.last_used_at;
END $$;

CREATE TABLE usage_rollups (
  start timestamptz NOT NULL,
  requests bigint NOT NULL,
  refused bigint NOT NULL,
  limited bigint NOT NULL,
  in_query bigint NOT NULL,
  timed bigint NOT NULL,
  latency_sum double precision NOT NULL,
  latency_max real,
  status smallint NOT NULL,
  grain text COLLATE "C" NOT NULL CHECK (grain IN ('minute', 'hour', 'day')),
  account_id text COLLATE "C" NOT NULL,
  key_id text COLLATE "C" NOT NULL,
  method text COLLATE "C" NOT NULL,
  pattern text COLLATE "C" NOT NULL,
  histogram numeric NOT NULL,
  PRIMARY KEY (key_id, grain, start, method, pattern, status)
) WITH (fillfactor = 85);
CREATE INDEX usage_rollups_time ON usage_rollups (grain, start, account_id);
`;

export class Records1797850001000 extends SqlMigration {
  protected readonly statements = [CHANGES, REQUESTS];
}
