import { Injectable } from '@nestjs/common';
import { type Batches, RequestBatchStore } from '../audit/request-batch.store.js';
import { RequestPartitionStore } from '../audit/request-partition.store.js';
import type { Caller } from '../common/access/caller.js';
import { visibleTo } from '../common/access/visible-keys.js';
import { MINUTE_MS } from '../common/clock.js';
import type { Environment } from '../common/access/environment.js';
import { composedStatement } from '../database/composed-statement.js';
import type { Transaction } from '../database/database.js';
import { arrayOf, type Parameters } from '../database/parameters.js';
import { column } from '../database/statement.js';
import { correctionsAsRollups, MEASURES, MERGED_MEASURES, recordsAsRollups } from './rollup-sql.js';
import { GRAIN_MS, type Span, tile } from './spans.js';
import { answerable, type UsagePeriod } from './usage-period.js';
import type { KeyTotals } from './usage.dto.js';

/** The requests of one step of the series, to one endpoint, with one status. */
export interface UsageCell {
  start: Date;
  method: string;
  pattern: string;
  status: number;
  requests: number;
  limited: number;
  timed: number;
  latencySum: number;
  latencyMax: number | null;
  histogram: string;
}

/** Whose requests count: an account's, narrowed to one key or to the keys that a caller may see. */
export interface Whose {
  readonly accountId: string;
  readonly keyId?: string;
  readonly seenBy?: Caller;
}

interface Selection {
  readonly whose: Whose;
  readonly period: UsagePeriod;
  readonly unfolded: Batches | null;
}

/**
 * Rows that count each request of a period once. Folded batches come from the coarsest roll-ups
 * that fit, and from their records for the part of a minute at either end. The others come from
 * their records alone. Corrections are added wherever the roll-ups do not hold them.
 */
function usageRows(selection: Selection, p: Parameters): string {
  const { accountId, keyId, seenBy } = selection.whose;
  const { from, to, interval } = selection.period;
  const { unfolded } = selection;
  let whose = `account_id = ${p.add(accountId)}`;
  if (keyId !== undefined) whose += ` AND key_id = ${p.add(keyId)}`;
  if (seenBy) whose += ` AND key_id IN (SELECT k.id FROM api_keys k WHERE ${visibleTo(seenBy, p)})`;
  const during = (column: string, { start, end }: Span): string =>
    `${column} >= ${p.add(new Date(start))} AND ${column} < ${p.add(new Date(end))}`;
  const columns = `SELECT start AS at, key_id, method, pattern, status, ${MEASURES}`;
  const records = (where: string, keys = keyId === undefined ? undefined : whose): string =>
    `${columns} FROM (${recordsAsRollups(keys ? { where, keys } : { where, whose })}) records`;
  const waiting = (): string => `${p.add(arrayOf(unfolded?.ids ?? []))}::bigint[]`;

  const period = { start: from.getTime(), end: to.getTime() + 1 };
  const spans = tile(period, interval);
  const parts = spans.map(({ grain, ...span }) => {
    if (grain !== null) {
      return `${columns} FROM usage_rollups
        WHERE ${whose} AND grain = '${grain}' AND ${during('start', span)}`;
    }
    const folded = `${during('at', span)} AND batch_id <> ALL (${waiting()})`;
    if (keyId !== undefined) return records(folded);
    // Records are indexed by key and not by account, and the roll-ups know which keys were busy.
    const minutes = { start: span.start - MINUTE_MS + 1, end: span.end };
    return records(
      folded,
      `${whose} AND key_id = ANY (ARRAY(SELECT DISTINCT key_id FROM usage_rollups
      WHERE ${whose} AND grain = 'minute' AND ${during('start', minutes)}))`,
    );
  });
  if (unfolded) {
    const start = Math.max(period.start, unfolded.first.getTime());
    const end = Math.min(period.end, unfolded.last.getTime() + 1);
    parts.push(records(`${during('at', { start, end })} AND batch_id = ANY (${waiting()})`));
  }
  for (const { grain, ...span } of spans) {
    const uncounted = grain === null ? '' : ' AND NOT folded';
    const inSpan = during('at', span);
    const condition = `${whose} AND ${inSpan}${uncounted}`;
    const corrections = correctionsAsRollups(condition, 'request_corrections', inSpan);
    parts.push(`${columns} FROM (${corrections}) records`);
  }
  return parts.join(' UNION ALL ');
}

/** Its period begins and ends inside a minute, so it needs records and every grain of roll-up. */
const EXAMPLE: Selection = {
  whose: { accountId: '' },
  period: { period: null, from: new Date(1), to: new Date(2 * GRAIN_MS.day), interval: 'day' },
  unfolded: { ids: [], first: new Date(0), last: new Date(0) },
};

const CELLS = composedStatement({
  name: 'usage cells',
  text: (
    selection: Selection,
    p,
  ) => `SELECT start, method, pattern, status, requests::float8, limited::float8, timed::float8,
      latency_sum AS "latencySum", latency_max AS "latencyMax", histogram
    FROM (
      SELECT date_bin('${GRAIN_MS[selection.period.interval]} milliseconds', at, 'epoch') AS start,
        method, pattern, status, ${MERGED_MEASURES}
      FROM (${usageRows(selection, p)}) parts GROUP BY 1, 2, 3, 4 HAVING sum(requests) > 0
    ) cells`,
  example: EXAMPLE,
  row: {
    start: column.timestamp,
    method: column.text,
    pattern: column.text,
    status: column.number,
    requests: column.number,
    limited: column.number,
    timed: column.number,
    latencySum: column.number,
    latencyMax: column.number.orNull,
    histogram: column.bigint,
  },
});

const KEY_TOTALS = composedStatement({
  name: 'usage totals by key',
  text: (
    selection: Selection & { limit: number | null },
    p,
  ) => `SELECT id AS "keyId", name, environment, requests, failed, refused, limited AS "rateLimited",
      in_query AS "inQuery", round(latency::numeric, 2)::float8 AS "averageLatency"
    FROM (
      SELECT key_id, sum(requests)::float8 AS requests, sum(refused)::float8 AS refused,
        coalesce(sum(requests) FILTER (WHERE status >= 400), 0)::float8 AS failed,
        sum(limited)::float8 AS limited, sum(in_query)::float8 AS in_query,
        sum(latency_sum) / nullif(sum(timed), 0) AS latency
      FROM (${usageRows(selection, p)}) parts GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${p.add(selection.limit)}
    ) totals JOIN api_keys ON id = key_id ORDER BY requests DESC, id`,
  example: { ...EXAMPLE, limit: 1 },
  row: {
    keyId: column.text,
    name: column.text,
    environment: column.oneOf<Environment>(),
    requests: column.number,
    failed: column.number,
    refused: column.number,
    rateLimited: column.number,
    inQuery: column.number,
    averageLatency: column.number.orNull,
  },
});

/** One period's requests, as of one snapshot: a batch is in the roll-ups or unfolded, never both. */
export class UsageReading {
  constructor(
    private readonly tx: Transaction,
    private readonly selection: Selection,
  ) {}

  get period(): UsagePeriod {
    return this.selection.period;
  }

  cells(): Promise<UsageCell[]> {
    return this.tx.run(...CELLS(this.selection));
  }

  /** Busiest first. A null `limit` gives every key that had a request. */
  keyTotals(limit: number | null): Promise<KeyTotals[]> {
    return this.tx.run(...KEY_TOTALS({ ...this.selection, limit }));
  }
}

@Injectable()
export class UsageStore {
  constructor(
    private readonly partitions: RequestPartitionStore,
    private readonly batches: RequestBatchStore,
  ) {}

  read<Result>(
    whose: Whose,
    asked: UsagePeriod,
    use: (reading: UsageReading) => Promise<Result>,
  ): Promise<Result> {
    return this.partitions.inSnapshot(async (tx) => {
      // Every part has an index. As history grows, a scan or a team of workers can look cheaper.
      await tx.command(
        'SET LOCAL jit = off; SET LOCAL enable_seqscan = off; SET LOCAL max_parallel_workers_per_gather = 0',
      );
      // Read first and passed as values, so that the planner can leave out the other partitions.
      const period = answerable(asked, await this.partitions.keptFrom(tx));
      const unfolded = await this.batches.unfolded(tx);
      return use(new UsageReading(tx, { whose, period, unfolded }));
    });
  }
}
