import { Injectable } from '@nestjs/common';
import { Database } from '../../database/database.js';
import { column, statement } from '../../database/statement.js';
import { RECORDS_IN_TURN, recordsOfKey } from '../record-sql.js';
import { dayEdges, type ManifestLine, POSITIONS_IN_A_PART } from '../seals/manifest.js';

const SEALS_A_PAGE = 20;
const FEW_RECORDS_A_PART = 100;
const MOST_KEYS = 10_000;
const BATCHES_A_COUNT = 2000;

const SEALS = statement({
  name: 'seals to archive',
  text: `SELECT id AS sequence, digest,
      (SELECT manifest FROM seal_manifests m WHERE m.day = $2::text::date AND m.account_id = $1
        AND m.digest = decode(substring(seal.digest FROM '^[0-9a-f]{64}$'), 'hex')) AS manifest
    FROM audit_entries, LATERAL (SELECT changes -> 'after' ->> 'digest' AS digest) seal
    WHERE account_id = $1 AND action = 'requests.sealed' AND subject = $2 AND id >= $3
    ORDER BY id LIMIT ${SEALS_A_PAGE}`,
  row: { sequence: column.bigint, digest: column.text.orNull, manifest: column.text.orNull },
});

const PARTS = 'unnest($1::bigint[], $2::int[]) WITH ORDINALITY AS parts (batch, part, place)';
const IS_IN_PART = `batch_id = parts.batch AND position / ${POSITIONS_IN_A_PART} = parts.part`;
const IS_IN_PERIOD = 'at >= $4 AND at < $5';

/**
 * The archive's lines for the records `r`. Fields that change together are neighbours, which compresses
 * better. Microseconds are shown only where a record has them.
 */
const linesOf = (records: string): string => `SELECT row_to_json(line)::text AS line
    FROM ${records}
      LEFT JOIN LATERAL (SELECT need FROM request_needs WHERE id = r.need_id LIMIT 1) n ON true
      LEFT JOIN LATERAL (SELECT status, latency_ms FROM request_corrections
        WHERE at = r.at AND request_id = r.request_id COLLATE "C" AND key_id = r.key_id LIMIT 1) c ON true,
      LATERAL (SELECT r.user_id, r.reason, c.status AS reported_status, c.latency_ms AS reported_latency_ms,
        r.in_query, r.count, r.account_id, r.batch_id AS batch, r.position, r.request_id,
        replace(to_char(r.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), '000Z', 'Z') AS requested_at,
        r.key_id, r.latency_ms, r.ip_address, r.status, r.method, n.need, r.pattern, r.path) line
    ORDER BY parts.place, r.position`;

const LINES_BY_BATCH = statement({
  name: 'lines of the archive, by batch',
  text: linesOf(`${PARTS}, LATERAL (SELECT * FROM ${RECORDS_IN_TURN}
    WHERE ${IS_IN_PART} AND account_id = $3 AND ${IS_IN_PERIOD} OFFSET 0) r`),
  row: { line: column.text },
});

const LINES_BY_KEY = statement({
  name: 'lines of the archive, by key',
  text: linesOf(`(SELECT * FROM
      (SELECT account_id, id AS key_id FROM api_keys WHERE account_id = $3 LIMIT ${MOST_KEYS}) keys,
      LATERAL (SELECT * FROM ${recordsOfKey('keys.account_id', 'keys.key_id')}
        WHERE ${IS_IN_PERIOD} OFFSET 0) of_key OFFSET 0) r
    JOIN ${PARTS} ON ${IS_IN_PART}`),
  row: { line: column.text },
});

/** The ranges cover every id, so a record is counted even when its batch has no row. */
const COUNT = statement({
  name: 'count some of a day of request records',
  text: `WITH edge AS (SELECT (
      SELECT id FROM request_batches WHERE id > $3 AND last_at >= $1 AND first_at < $2
      ORDER BY id OFFSET ${BATCHES_A_COUNT} LIMIT 1) AS next)
    SELECT next, (SELECT count(*) FROM ${RECORDS_IN_TURN} WHERE at >= $1 AND at < $2
      AND batch_id BETWEEN $3 AND coalesce(next - 1, 9223372036854775807)) AS records
    FROM edge`,
  row: { next: column.bigint.orNull, records: column.bigint },
});

/** Reads what goes into the archive, in short statements that hold nothing in between. */
@Injectable()
export class ArchiveSourceStore {
  constructor(private readonly database: Database) {}

  /** An account's seals of a day, from the entry `first` on. */
  async *seals(
    accountId: string,
    day: string,
    first: number,
  ): AsyncGenerator<{ sequence: number; digest: string | null; manifest: string | null }> {
    for (let from = first, more = true; more;) {
      const page = await this.database.run(SEALS, [accountId, day, from]);
      for (const seal of page) yield { ...seal, sequence: Number(seal.sequence) };
      more = page.length === SEALS_A_PAGE;
      from = Number(page.at(-1)?.sequence) + 1;
    }
  }

  /**
   * A batch holds every account's records, and reading all of it for each small account would read a
   * day many times over. So those are first looked for by their keys.
   */
  async lines(accountId: string, parts: readonly ManifestLine[]): Promise<string> {
    const records = parts.reduce((sum, part) => sum + part.records, 0);
    const values = [
      parts.map(({ batch }) => batch),
      parts.map(({ part }) => part),
      accountId,
      new Date(Math.min(...parts.map(({ place }) => Date.parse(place.from)))),
      new Date(Math.max(...parts.map(({ place }) => Date.parse(place.to))) + 1),
    ];
    const rows = await this.database.transaction(async (tx) => {
      await tx.command('SET LOCAL enable_seqscan = off; SET LOCAL jit = off');
      const isSmall = records < parts.length * FEW_RECORDS_A_PART;
      const byKey = isSmall ? await tx.run(LINES_BY_KEY, values) : [];
      return byKey.length === records ? byKey : tx.run(LINES_BY_BATCH, values);
    });
    return rows.map(({ line }) => `${line}\n`).join('');
  }

  /** Every account's records of that day, whether or not a seal covers them. */
  async count(day: string, stopping: AbortSignal): Promise<number> {
    let total = 0;
    for (let from: string | null = String(-(2n ** 63n)); from !== null;) {
      stopping.throwIfAborted();
      const range: { next: string | null; records: string } = await this.database.one(COUNT, [
        ...dayEdges(day),
        from,
      ]);
      total += Number(range.records);
      from = range.next;
    }
    return total;
  }
}
