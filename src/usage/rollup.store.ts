import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { tallyByKey } from '../audit/record-sql.js';
import { RequestBatchStore } from '../audit/request-batch.store.js';
import { RequestPartitionStore } from '../audit/request-partition.store.js';
import { Database, type Transaction } from '../database/database.js';
import { deleteSome } from '../database/some-rows.js';
import { column, statement } from '../database/statement.js';
import { recordOfCorrection } from './correction.store.js';
import { ALIKE, asRollups, correctionsAsRollups, MEASURES } from './rollup-sql.js';
import { UsageRollup } from './usage-rollup.entity.js';

/** Each busy key is written once for this many records, so the more the cheaper. */
const RECORDS_AT_ONCE = 500_000;
const CORRECTIONS_AT_ONCE = 20_000;

/** A `float8` holds these counts exactly, and is summed far faster than a `bigint`. */
const FOLDED_MEASURES = `${['requests', 'refused', 'limited', 'in_query', 'timed']
  .map((count) => `sum(${count}::float8) AS ${count}`)
  .join()}, sum(latency_sum) AS latency_sum, max(latency_max) AS latency_max, sum(histogram) AS histogram`;

/** Merges minute roll-ups into one for each key, minute, route and status. */
function byMinute(parts: string, key: string): string {
  return `SELECT start AS minute, method, pattern, status, ${FOLDED_MEASURES},
      max(last_used_at) AS last_used_at, ${key}
    FROM (${parts}) parts GROUP BY ${key}, 1, 2, 3, 4`;
}

/** The rest of a `WITH` that adds `minutes` to the roll-ups of every grain. */
function folding(minutes: string): string {
  return `minutes AS (${minutes}
    ), uses AS (
      -- This runs last and in order of key, so the recorder neither waits long nor deadlocks.
      INSERT INTO key_activity AS known (key_id, account_id, last_used_at)
      SELECT key_id, account_id, max(last_used_at) FROM minutes
      WHERE last_used_at IS NOT NULL GROUP BY 1, 2 ORDER BY 1
      ON CONFLICT (key_id) DO UPDATE SET last_used_at = excluded.last_used_at
      WHERE known.last_used_at < excluded.last_used_at)
    INSERT INTO usage_rollups AS r (key_id, grain, start, method, pattern, status, account_id, ${MEASURES})
    SELECT key_id, grain, date_bin(length, minute, 'epoch'), method, pattern, status, account_id, ${FOLDED_MEASURES}
    FROM minutes, (VALUES ('minute', interval '1 minute'), ('hour', '1 hour'), ('day', '24 hours')) grains (grain, length)
    GROUP BY 1, 2, 3, 4, 5, 6, 7
    ON CONFLICT (key_id, grain, start, method, pattern, status) DO UPDATE SET
      requests = r.requests + excluded.requests, refused = r.refused + excluded.refused,
      limited = r.limited + excluded.limited, in_query = r.in_query + excluded.in_query,
      timed = r.timed + excluded.timed, latency_sum = r.latency_sum + excluded.latency_sum,
      latency_max = greatest(r.latency_max, excluded.latency_max),
      histogram = r.histogram + excluded.histogram`;
}

const CLAIMED = 'batch_id = ANY ($1) AND at BETWEEN $2 AND $3';

const FOLD = statement({
  name: 'fold request records',
  text: `WITH ${folding(tallyByKey({ ...ALIKE, where: CLAIMED }, (alike, key) => byMinute(asRollups(alike, key), key)))}`,
});

/** A correction waits for its record, which another replica may still hold. */
const FOLD_CORRECTIONS = statement({
  name: 'fold request corrections',
  text: `WITH claimed AS (
      UPDATE request_corrections SET folded = true WHERE ctid = ANY (ARRAY(
        SELECT c.ctid FROM request_corrections c, LATERAL (${recordOfCorrection()}) r
        WHERE NOT folded LIMIT ${CORRECTIONS_AT_ONCE} FOR UPDATE OF c SKIP LOCKED))
      RETURNING *
    ), ${folding(byMinute(correctionsAsRollups('true', 'claimed'), 'account_id, key_id'))}
    RETURNING (SELECT count(*) = ${CORRECTIONS_AT_ONCE} FROM claimed) AS more`,
  row: { more: column.boolean },
});

const FOLD_NEEDS = statement({
  name: 'fold the needs of request records',
  text: `INSERT INTO need_rollups AS r (key_id, day, need_id, requests, last_at)
    SELECT key_id, day, need_id, sum(requests), max(last_at) FROM (${tallyByKey({
      by: [`date_bin('24 hours', at, 'epoch') AS day`, 'need_id'],
      measures: 'count(*) AS requests, max(at) AS last_at',
      where: `${CLAIMED} AND need_id IS NOT NULL`,
    })}) needs GROUP BY 1, 2, 3
    ON CONFLICT (key_id, day, need_id) DO UPDATE SET
      requests = r.requests + excluded.requests, last_at = greatest(r.last_at, excluded.last_at)`,
});

/**
 * Folds request records into minute, hour and day roll-ups and each key's last use, some seconds
 * behind the recorder: a busy key then costs five upserts a fold, not five a flush. Readers add the
 * batches that are not folded yet, so no count ever waits for this.
 */
@Injectable()
export class RollupStore {
  private atOnce = RECORDS_AT_ONCE;

  constructor(
    private readonly database: Database,
    private readonly batches: RequestBatchStore,
    private readonly partitions: RequestPartitionStore,
  ) {}

  async rollUp(stopping?: AbortSignal): Promise<void> {
    try {
      while (!stopping?.aborted && (await this.database.transaction((tx) => this.rollUpSome(tx))));
      this.atOnce = RECORDS_AT_ONCE;
      while (!stopping?.aborted && (await this.database.transaction((tx) => this.correctSome(tx))));
    } catch (error) {
      // Records of that many different keys may have been more than a slow database can do in time.
      this.atOnce = RECORDS_AT_ONCE / 10;
      throw error;
    }
  }

  /** Deletes some of the minute roll-ups whose records are gone, and says how many. */
  async thin(): Promise<number> {
    const start = LessThan(await this.partitions.keptFrom(this.database));
    return deleteSome(this.database.repository(UsageRollup), {
      where: { grain: 'minute', start },
      limit: 10_000,
      by: 'ctid',
    });
  }

  /** True when more may be waiting. */
  private async rollUpSome(tx: Transaction): Promise<boolean> {
    const batches = await this.batches.claim(tx, 'folded', this.atOnce);
    if (!batches) return false;
    // Today's partition may have no statistics yet, and then sorting looks cheaper than hashing.
    await tx.command(
      `SET LOCAL jit = off; SET LOCAL work_mem = '64MB'; SET LOCAL enable_sort = off`,
    );
    await tx.run(FOLD_NEEDS, [batches.ids, batches.first, batches.last]);
    await tx.run(FOLD, [batches.ids, batches.first, batches.last]);
    return batches.more;
  }

  /** True when more may be waiting. */
  private async correctSome(tx: Transaction): Promise<boolean> {
    await this.batches.lock(tx);
    await tx.command(`SET LOCAL jit = off; SET LOCAL enable_seqscan = off`);
    const [first] = await tx.run(FOLD_CORRECTIONS);
    return first?.more ?? false;
  }
}
