import { SqlMigration } from './sql-migration.js';

/**
 * A number stands for the key and its account, which makes the row and above all the index small.
 * Null stands for a column's usual value. Columns are in order of alignment, to need no padding.
 */
const PACKED = `
CREATE TABLE record_keys (
  ref bigint PRIMARY KEY,
  account_id text COLLATE "C" NOT NULL,
  key_id text COLLATE "C" NOT NULL
);
CREATE INDEX record_keys_key ON record_keys (key_id);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON record_keys
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_rewrite();

CREATE TABLE packed_records (
  at timestamptz NOT NULL,
  batch_id bigint NOT NULL DEFAULT currval('request_batches_id_seq'),
  key_ref bigint NOT NULL,
  need_id bigint,
  position integer NOT NULL,
  latency_ms real,
  count integer,
  status smallint,
  pattern_shared smallint NOT NULL,
  in_query boolean,
  method text COLLATE "C",
  path text NOT NULL,
  pattern_rest text COLLATE "C",
  reason text,
  user_id text,
  ipv4 inet,
  other_address text,
  request_id_rest text,
  other_request_id text
) PARTITION BY RANGE (at);
CREATE INDEX packed_records_key ON packed_records (key_ref, at);
CREATE INDEX packed_records_batch ON packed_records (batch_id);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON packed_records
  FOR EACH ROW EXECUTE FUNCTION refuse_rewrite();

CREATE VIEW unpacked_records AS
SELECT at, batch_id, position, coalesce(count, 1) AS count, latency_ms,
  coalesce(status, 200::smallint) AS status, coalesce(in_query, false) AS in_query, key_ref, user_id,
  coalesce(method, 'GET') AS method, path,
  left(path, pattern_shared) || coalesce(pattern_rest, '') AS pattern, reason,
  coalesce(host(ipv4), other_address) AS ip_address,
  coalesce('req_' || request_id_rest, other_request_id) AS request_id, need_id
FROM packed_records;

-- The writer sends only keys that it has not sent before. A database that has its last batch has
-- those too, but one that was restored or failed over may not. Keys are taken in order, so that two
-- replicas cannot deadlock.
CREATE PROCEDURE store_record_keys(last_batch uuid, refs bigint[], account_ids text[], key_ids text[])
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
  IF last_batch IS NOT NULL AND NOT EXISTS (SELECT FROM request_batches WHERE token = last_batch) THEN
    RAISE no_data_found USING MESSAGE = 'The last batch of this writer is gone';
  END IF;
  IF cardinality(refs) = 0 THEN RETURN; END IF;
  INSERT INTO record_keys SELECT * FROM unnest(refs, account_ids, key_ids) ORDER BY 1
  ON CONFLICT DO NOTHING;
  IF EXISTS (
    SELECT FROM unnest(refs, account_ids, key_ids) sent (ref, account_id, key_id)
    WHERE (SELECT (k.account_id, k.key_id) <> (sent.account_id, sent.key_id)
      FROM record_keys k WHERE k.ref = sent.ref)
  ) THEN
    RAISE 'record_keys gives the number of a key to another key';
  END IF;
END $$;
`;

/**
 * The old table keeps its rows, and its name goes to a view of both tables. So a replica of 1.0
 * folds, seals and lists every record with its own SQL. It finds no partitions, and drops none.
 */
const BOTH = `
ALTER TABLE request_records RENAME TO wide_records;

CREATE VIEW request_records AS
SELECT at, batch_id, position, count, latency_ms, status, in_query, account_id, key_id, user_id,
  method, path, pattern, reason, ip_address, request_id, need_id
FROM wide_records
UNION ALL
SELECT at, batch_id, position, count, latency_ms, status, in_query, account_id, key_id, user_id,
  method, path, pattern, reason, ip_address, request_id, need_id
FROM unpacked_records JOIN record_keys ON ref = key_ref;
ALTER VIEW request_records ALTER batch_id SET DEFAULT currval('request_batches_id_seq');

CREATE FUNCTION insert_wide_record() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO wide_records VALUES (NEW.*);
  RETURN NEW;
END $$;
CREATE TRIGGER insert_wide INSTEAD OF INSERT ON request_records
  FOR EACH ROW EXECUTE FUNCTION insert_wide_record();
CREATE TRIGGER append_only INSTEAD OF UPDATE OR DELETE ON request_records
  FOR EACH ROW EXECUTE FUNCTION refuse_rewrite();
`;

const makeDay = (parent: string, prefix: string): string => `(day date) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET DateStyle = 'ISO' AS $$
DECLARE
  name text := '${prefix}_' || to_char(day::timestamp, 'YYYYMMDD');
BEGIN
  PERFORM require_records_privilege('INSERT');
  PERFORM pg_advisory_xact_lock(hashtext('pocketbook-keys partitions'));
  IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = name) THEN
    EXECUTE format('CREATE TABLE %I (LIKE ${parent})', name);
    EXECUTE format('CREATE TRIGGER keep_rows BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse_rewrite()', name);
    EXECUTE format('ALTER TABLE ${parent} ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
      name, day::timestamp AT TIME ZONE 'UTC', (day + 1)::timestamp AT TIME ZONE 'UTC');
  END IF;
END $$;`;

/** Only a replica of 1.0 still asks for a day of wide records. */
const DAYS = `
CREATE OR REPLACE FUNCTION ensure_request_partition${makeDay('wide_records', 'request_records')}
CREATE FUNCTION ensure_packed_partition${makeDay('packed_records', 'packed_records')}

CREATE OR REPLACE FUNCTION drop_request_partition(day date) RETURNS void LANGUAGE plpgsql
SECURITY DEFINER AS $$
DECLARE
  digits text := to_char(day::timestamp, 'YYYYMMDD');
BEGIN
  PERFORM require_records_privilege('DELETE');
  EXECUTE format('DROP TABLE IF EXISTS %1$I.%2$I, %1$I.%3$I', current_schema(),
    'request_records_' || digits, 'packed_records_' || digits);
END $$;
`;

/** What is new has the old table's owner, and whoever could use that table can use the view. */
const RIGHTS = `
DO $$
DECLARE
  name text;
  granted record;
  old pg_class := (SELECT c FROM pg_class c WHERE oid = 'wide_records'::regclass);
BEGIN
  FOREACH name IN ARRAY '{record_keys,packed_records,unpacked_records,request_records}'::text[] LOOP
    EXECUTE format('ALTER TABLE %I OWNER TO %s', name, old.relowner::regrole);
  END LOOP;
  FOREACH name IN ARRAY '{ensure_request_partition,ensure_packed_partition,drop_request_partition}'::text[] LOOP
    EXECUTE format('ALTER FUNCTION %I SET search_path = %s, pg_temp', name, old.relnamespace::regnamespace);
    EXECUTE format('ALTER FUNCTION %I OWNER TO %s', name, old.relowner::regrole);
  END LOOP;
  FOR granted IN SELECT * FROM aclexplode(old.relacl) LOOP
    EXECUTE format('GRANT %s ON request_records TO %s', granted.privilege_type,
      CASE granted.grantee WHEN 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END);
  END LOOP;
END $$;
`;

export class PackedRecords1798000020000 extends SqlMigration {
  protected readonly statements = [PACKED, BOTH, DAYS, RIGHTS];

  override get tables(): string[] {
    return [...super.tables, 'wide_records', 'unpacked_records'];
  }
}
