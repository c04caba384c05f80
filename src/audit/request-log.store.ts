import { Injectable } from '@nestjs/common';
import pg from 'pg';
import { arrayOf } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { column, statement } from '../database/statement.js';
import { PACKED_COLUMNS } from './packed-record.js';
import type { RecordKey } from './record-key.js';
import type { RequestBatch } from './request-batch.js';
import type { StoredNeed } from './request-need.js';

const CONNECTION = 'records';
const LAST_BATCH_GONE = 'P0002';

/**
 * One transaction in two round trips, which is what an answer waits for under strict durability.
 * It can take no parameters; only times and our own ids are spliced in. `batch_id` defaults to the
 * id that the procedure drew.
 */
export function appendSql(
  batch: RequestBatch,
  newKeys: readonly RecordKey[],
  lastBatch: string | null,
): string {
  const { token, firstAt, lastAt, size, lastUses } = batch;
  const uses = [...lastUses.values()];
  const values = [
    token,
    new Date(firstAt).toISOString(),
    new Date(lastAt).toISOString(),
    size,
    arrayOf([...lastUses.keys()]),
    arrayOf(uses, (use) => use.accountId),
    arrayOf(uses, (use) => use.at),
  ];
  const keys = (['ref', 'accountId', 'keyId'] as const).map((field) =>
    arrayOf(newKeys, (key) => key[field]),
  );
  const quoted = (list: unknown[]): string => list.map((value) => `'${String(value)}'`).join();
  return `CALL store_record_keys(${lastBatch ? quoted([lastBatch]) : 'NULL'}, ${quoted(keys)});
    CALL open_request_batch(${quoted(values)});
    COPY packed_records (${PACKED_COLUMNS}) FROM STDIN`;
}

const ENSURE_DAY = statement({
  name: 'make a day of request records',
  text: `SELECT ensure_packed_partition('1970-01-01'::date + $1::int) AS made`,
  row: { made: column.void },
});

/** In order of id, so that two replicas cannot deadlock. */
const STORE_NEEDS = statement({
  name: 'store request needs',
  text: `INSERT INTO request_needs (id, need)
    SELECT (sent->>'id')::bigint, (sent->>'json')::json FROM json_array_elements($1::json) sent
    ORDER BY 1 ON CONFLICT DO NOTHING`,
});

@Injectable()
export class RequestLogStore {
  private readonly readyDays = new Set<number>();
  private storedNeeds = new WeakSet<StoredNeed>();
  private storedKeys = new WeakSet<RecordKey>();
  /** The token of the last batch written. While the database has it, it has `storedKeys` too. */
  private lastBatch: string | null = null;

  constructor(private readonly pool: RequestPool) {}

  /** Makes the partitions of these days, counted from 1970. */
  async prepareDays(days: Iterable<number>): Promise<void> {
    for (const day of days) {
      if (this.readyDays.has(day)) continue;
      await this.pool.run(ENSURE_DAY, [day], CONNECTION);
      this.readyDays.add(day);
    }
  }

  /** Writes nothing when this batch was committed before. */
  async append(batch: RequestBatch): Promise<void> {
    await this.prepareDays(batch.days);
    const bytes = batch.bytes();
    const newKeys = [...batch.keys].filter((key) => !this.storedKeys.has(key));
    try {
      await this.storeNeeds(batch.needs);
      await this.pool.copy(appendSql(batch, newKeys, this.lastBatch), bytes, CONNECTION);
    } catch (error) {
      const fault = error instanceof pg.DatabaseError ? error : null;
      if (fault?.constraint === 'request_batches_token_key') return;
      this.readyDays.clear();
      this.storedNeeds = new WeakSet();
      this.storedKeys = new WeakSet();
      this.lastBatch = null;
      if (fault?.code === LAST_BATCH_GONE) return this.append(batch);
      throw error;
    }
    for (const key of newKeys) this.storedKeys.add(key);
    this.lastBatch = batch.token;
  }

  private async storeNeeds(needs: Iterable<StoredNeed>): Promise<void> {
    const fresh = [...needs].filter((need) => !this.storedNeeds.has(need));
    if (fresh.length === 0) return;
    await this.pool.run(STORE_NEEDS, [JSON.stringify(fresh)], CONNECTION);
    for (const need of fresh) this.storedNeeds.add(need);
  }
}
