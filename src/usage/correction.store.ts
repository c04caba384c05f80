import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { recordsOfKey } from '../audit/record-sql.js';
import { RequestPartitionStore } from '../audit/request-partition.store.js';
import { dayEdges } from '../audit/seals/manifest.js';
import { Database } from '../database/database.js';
import { deleteSome } from '../database/some-rows.js';
import { column, statement } from '../database/statement.js';
import { RequestCorrection } from './request-correction.entity.js';

/**
 * The request record of the correction `c`. It may not be written yet. `during` is a range of `at`
 * that holds the correction. Without one, PostgreSQL plans a look-up in every day's partition.
 */
export function recordOfCorrection(during = 'true'): string {
  return `SELECT method, pattern, in_query, reason, ip_address, status
    FROM ${recordsOfKey('c.account_id', 'c.key_id')}
    WHERE at = c.at AND request_id = c.request_id AND ${during} LIMIT 1`;
}

/**
 * Corrections in the shape of request records, two for each. One has a `count` of -1 and takes back
 * what was recorded, and the other says what happened. Any sum over records can simply add them.
 */
export function correctionsAsRecords(corrections = 'request_corrections', during?: string): string {
  return `(
    SELECT c.at, c.account_id, c.key_id, c.folded, r.method, r.pattern, r.in_query, r.reason,
      r.ip_address, side.*
    FROM ${corrections} c, LATERAL (${recordOfCorrection(during)}) r,
      LATERAL (VALUES (-1, r.status, NULL), (1, coalesce(c.status, r.status), c.latency_ms))
        side (count, status, latency_ms)
  ) corrections`;
}

/** Rows are taken in order, so that two replicas cannot deadlock. */
const ADD = statement({
  name: 'add request corrections',
  text: `INSERT INTO request_corrections AS known (at, request_id, account_id, key_id, status, latency_ms, folded)
    SELECT * FROM json_to_recordset($1) AS sent (at timestamptz, "requestId" text, "accountId" text,
      "keyId" text, status smallint, "latencyMs" real, folded boolean)
    ORDER BY 1, 2
    ON CONFLICT (at, request_id) DO UPDATE
      SET status = excluded.status, latency_ms = excluded.latency_ms, folded = excluded.folded
      WHERE num_nonnulls(known.status, known.latency_ms) = 0
        AND num_nonnulls(excluded.status, excluded.latency_ms) > 0
    RETURNING request_id AS "requestId"`,
  row: { requestId: column.text },
});

@Injectable()
export class CorrectionStore {
  constructor(
    private readonly database: Database,
    private readonly partitions: RequestPartitionStore,
  ) {}

  /**
   * A request's first status and latency stand. Gives the request ids for which something was new.
   * No request may come twice.
   */
  async add(corrections: readonly RequestCorrection[]): Promise<Set<string>> {
    if (corrections.length === 0) return new Set();
    const rows = await this.database.run(ADD, [JSON.stringify(corrections)]);
    return new Set(rows.map(({ requestId }) => requestId));
  }

  /** Deletes some of the corrections whose records are gone, and says how many. */
  async thin(): Promise<number> {
    const keptFrom = await this.partitions.keptFrom(this.database);
    // A day that could not be archived stays while later ones go, and needs its corrections.
    const [oldest] = await this.partitions.days();
    const [oldestStart = keptFrom] = oldest === undefined ? [] : dayEdges(oldest);
    const at = LessThan(oldestStart < keptFrom ? oldestStart : keptFrom);
    return deleteSome(this.database.repository(RequestCorrection), {
      where: { at },
      limit: 10_000,
      by: 'ctid',
    });
  }
}
