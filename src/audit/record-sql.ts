// The view `request_records` shows every record, wide or packed. It joins `record_keys` in whatever
// order the statistics suggest, and a day's statistics are often missing. These give the same
// records by a fixed plan.

const FIELDS = `at, batch_id, position, count, latency_ms, status, in_query, user_id, method, path,
  pattern, reason, ip_address, request_id, need_id`;

/** OFFSET 0 keeps it a look-up for each row. */
const ITS_KEY = `LATERAL (
  SELECT account_id, key_id FROM record_keys WHERE ref = key_ref OFFSET 0) its_key`;

/** Like the view, for a query that picks records by batch or time. */
export const RECORDS_IN_TURN = `(
  SELECT ${FIELDS}, account_id, key_id FROM wide_records
  UNION ALL SELECT ${FIELDS}, account_id, key_id FROM unpacked_records, ${ITS_KEY}) records`;

/**
 * The same for all the records that meet `condition`, when they are many. It looks each key up once
 * and joins by hash, provided that the caller has turned the other kinds of join off. `+ 0` keeps
 * the list of keys from becoming a condition on the records too.
 */
export function recordsInBulk(condition: string): string {
  return `(
    SELECT ${FIELDS}, account_id, key_id FROM wide_records WHERE ${condition}
    UNION ALL SELECT ${FIELDS}, account_id, key_id FROM unpacked_records JOIN record_keys ON ref = key_ref + 0
    WHERE ${condition} AND ref = ANY (ARRAY(SELECT DISTINCT key_ref FROM packed_records WHERE ${condition}))
  ) records`;
}

/** The records of one key. They do not name it. */
export function recordsOfKey(accountId: string, keyId: string): string {
  return `(
    SELECT ${FIELDS} FROM wide_records WHERE key_id = ${keyId}
    UNION ALL SELECT ${FIELDS} FROM unpacked_records WHERE key_ref = (
      SELECT ref FROM record_keys WHERE key_id = ${keyId} AND account_id = ${accountId} LIMIT 1)) records`;
}

/** The records of the keys `ids`, whose numbers are `refs`. They do not say which key is theirs. */
export function recordsOfKeys(ids: string, refs: string): string {
  return `(
    SELECT ${FIELDS} FROM wide_records WHERE key_id = ANY (${ids})
    UNION ALL SELECT ${FIELDS} FROM unpacked_records WHERE key_ref = ANY (${refs})) records`;
}

/** The condition on records that are in no roll-up yet. */
export const UNFOLDED = 'batch_id = ANY (ARRAY(SELECT id FROM request_batches WHERE NOT folded))';

export interface RecordGrouping {
  /** What to group by beside the key, each with its name. */
  readonly by?: readonly string[];
  readonly measures: string;
  /** A condition on anything but `account_id` and `key_id`. */
  readonly where: string;
  /** A condition on those two that names the keys, so that the index on keys can find their records. */
  readonly keys?: string | undefined;
  /** A condition on those two that may hold for any number of keys. */
  readonly whose?: string | undefined;
}

/**
 * Records grouped by `account_id`, `key_id` and `by`. A group can come twice, once from each table.
 * Packed records are grouped by their key's number, which is then looked up once for the group.
 * `refine` can merge groups before that. It must end its own columns with those in `key`.
 */
export function tallyByKey(
  { by = [], measures, where, keys, whose = 'true' }: RecordGrouping,
  refine: (groups: string, key: string) => string = (groups) => groups,
): string {
  const columns = [...by, measures].join();
  const groups = (key: string): string => [key, ...by.map((_, index) => index + 1)].join();
  const refs = `key_ref = ANY (ARRAY(SELECT ref FROM record_keys WHERE ${keys}))`;
  const wide = `SELECT ${columns}, NULL::bigint AS key_ref, account_id, key_id FROM wide_records
    WHERE ${where} AND ${keys ?? 'true'} AND ${whose} GROUP BY ${groups('key_id, account_id')}`;
  const packed = `SELECT ${columns}, key_ref FROM unpacked_records
    WHERE ${where} AND ${keys ? refs : 'true'} GROUP BY ${groups('key_ref')}`;
  return `(${refine(wide, 'key_ref, account_id, key_id')})
    UNION ALL SELECT * FROM (${refine(packed, 'key_ref')}) tally, ${ITS_KEY} WHERE ${whose}`;
}
