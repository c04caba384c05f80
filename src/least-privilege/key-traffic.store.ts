import { Injectable } from '@nestjs/common';
import { recordsOfKeys, UNFOLDED } from '../audit/record-sql.js';
import type { Need } from '../audit/request-need.js';
import { RequestPartitionStore } from '../audit/request-partition.store.js';
import { composedStatement } from '../database/composed-statement.js';
import type { Transaction } from '../database/database.js';
import { column, type RowOf, statement } from '../database/statement.js';
import { MOST_ADDRESSES } from './least-privilege.dto.js';
import type { PathGroups } from './path-groups.js';
import { foldedNeeds, LAST_VERIFY_CALL, startOfDay } from './traffic-sql.js';

const PREDECESSORS = statement({
  name: 'a key and its predecessors',
  text: `WITH RECURSIVE line AS (
      SELECT id, rotated_from FROM api_keys WHERE id = $1
      UNION SELECT k.id, k.rotated_from FROM api_keys k JOIN line ON k.id = line.rotated_from)
    SELECT array_agg(id) AS ids, json_agg(${LAST_VERIFY_CALL}) AS "verifyCalls",
      ARRAY(SELECT ref FROM record_keys WHERE key_id = ANY (ARRAY(SELECT id FROM line))) AS refs
    FROM line LEFT JOIN key_activity ON key_id = id`,
  row: { ids: column.texts, refs: column.bigints, verifyCalls: column.json<(string | null)[]>() },
});

/** The keys `$1`, whose numbers are `$3`, from the instant `$2`. */
const ADMITTED = `${recordsOfKeys('$1', '$3')} WHERE at >= $2 AND reason IS NULL`;

const NEED_ROW = {
  need: column.json<Need>().orNull,
  requests: column.number,
  firstAt: column.timestamp,
  lastAt: column.timestamp,
};
export type NeedCount = RowOf<typeof NEED_ROW>;

/** Records are read once, for needs and addresses. Roll-ups answer for the days that are dropped. */
const NEEDS_AND_ADDRESSES = statement({
  name: 'needs and addresses of a key',
  text: `WITH kept AS (
      SELECT need_id, ip_address, count(*) AS requests, min(at) AS first_at, max(at) AS last_at
      FROM ${ADMITTED} GROUP BY 1, 2
    ), needs AS (
      SELECT need_id, sum(requests) AS requests, min(first_at) AS first_at, max(last_at) AS last_at
      FROM (
        SELECT need_id, requests, first_at, last_at FROM kept UNION ALL
        SELECT need_id, requests, first_at, last_at
        FROM (${foldedNeeds('key_id = ANY ($1)', '$4', '$5')}) dropped
      ) parts GROUP BY 1 HAVING sum(requests) > 0)
    SELECT need, requests::float8, first_at AS "firstAt", last_at AS "lastAt",
      CASE WHEN row_number() OVER () = 1 THEN ARRAY(
        SELECT ip_address FROM kept WHERE ip_address IS NOT NULL
        GROUP BY 1 ORDER BY sum(requests) DESC, 1 LIMIT ${MOST_ADDRESSES}) ELSE '{}' END AS addresses
    FROM needs LEFT JOIN request_needs ON id = need_id`,
  row: { ...NEED_ROW, addresses: column.texts },
});

const PEAK = statement({
  name: 'busiest minute of a key',
  text: `SELECT coalesce(max(requests), 0)::float8 AS peak FROM (
      SELECT sum(requests) AS requests FROM (
        SELECT start, requests - refused AS requests FROM usage_rollups
        WHERE key_id = ANY ($1) AND grain = 'minute' AND start >= $2
        UNION ALL
        SELECT date_bin('1 minute', at, 'epoch'), 1
        FROM ${ADMITTED} AND ${UNFOLDED}
          AND at >= (SELECT min(first_at) FROM request_batches WHERE NOT folded)
      ) parts GROUP BY start) minutes`,
  row: { peak: column.number },
});

const ROUTES = statement({
  name: 'routes that a key called',
  text: `SELECT DISTINCT pattern FROM usage_rollups
    WHERE key_id = ANY ($1) AND grain = 'day' AND start >= $2`,
  row: { pattern: column.text },
});

/** What tells requests apart, beside their need and route. */
export interface Grouping {
  readonly byAddress: boolean;
  readonly byPath: PathGroups | null;
  readonly limit: number;
}

const LIKE_ROW = {
  need: column.json<Need>().orNull,
  method: column.text,
  pattern: column.text,
  path: column.text,
  ip: column.text.orNull,
  requests: column.number,
  firstAt: column.timestamp,
};

const LIKE_REQUESTS = composedStatement({
  name: 'like requests of a key',
  text: (asked: Grouping & { ids: string[]; refs: string[]; from: Date }, p) => {
    p.add(asked.ids);
    p.add(asked.from);
    p.add(asked.refs);
    const { byPath } = asked;
    const paths = byPath
      ? `, path LIKE '%/', CASE WHEN strpos(path, '%') > 0 OR (pattern <> ALL (${p.add(byPath.alike)}::text[])
          AND path ^@ ANY (${p.add(byPath.prefixes)}::text[])) THEN path END`
      : '';
    return `SELECT need, method, pattern, path, ip, requests::float8, first_at AS "firstAt" FROM (
        SELECT need_id, method, pattern, ${asked.byAddress ? 'ip_address' : 'NULL::text'} AS ip,
          ${byPath ? 'min(path COLLATE "C")' : 'pattern'} AS path, count(*) AS requests, min(at) AS first_at
        FROM ${ADMITTED} GROUP BY 1, 2, 3, 4 ${paths} LIMIT ${p.add(asked.limit)}
      ) alike LEFT JOIN request_needs ON id = need_id`;
  },
  example: {
    ids: [],
    refs: [],
    from: new Date(0),
    byAddress: true,
    byPath: { alike: [], prefixes: [] },
    limit: 1,
  },
  row: LIKE_ROW,
});

/** The admitted requests of a key and its predecessors since `from`, as of one snapshot. */
export class KeyTraffic {
  constructor(
    private readonly tx: Transaction,
    private readonly ids: string[],
    private readonly refs: string[],
    private readonly from: Date,
    private readonly keptFrom: Date,
    /** Null when none of the keys called `/verify` in the period. */
    readonly lastVerifyCall: Date | null,
  ) {}

  async needsAndAddresses(): Promise<{ needs: NeedCount[]; addresses: string[] }> {
    const { ids, refs, from, keptFrom } = this;
    // A day that could not be archived keeps its records before `keptFrom`, where roll-ups answer.
    const recordsFrom = from < keptFrom ? keptFrom : from;
    const needs = await this.tx.run(NEEDS_AND_ADDRESSES, [
      ids,
      recordsFrom,
      refs,
      startOfDay(from),
      keptFrom,
    ]);
    return { needs, addresses: needs.flatMap(({ addresses }) => addresses) };
  }

  async peakPerMinute(): Promise<number> {
    return (await this.tx.one(PEAK, [this.ids, this.from, this.refs])).peak;
  }

  /** It may lack those of the last half minute. */
  async routes(): Promise<string[]> {
    const rows = await this.tx.run(ROUTES, [this.ids, startOfDay(this.from)]);
    return rows.map(({ pattern }) => pattern);
  }

  likeRequests(grouping: Grouping): Promise<RowOf<typeof LIKE_ROW>[]> {
    return this.tx.run(
      ...LIKE_REQUESTS({ ...grouping, ids: this.ids, refs: this.refs, from: this.from }),
    );
  }
}

@Injectable()
export class KeyTrafficStore {
  constructor(private readonly partitions: RequestPartitionStore) {}

  read<Result>(
    keyId: string,
    from: Date,
    use: (traffic: KeyTraffic) => Promise<Result>,
  ): Promise<Result> {
    return this.partitions.inSnapshot(async (tx) => {
      const { ids, refs, verifyCalls } = await tx.one(PREDECESSORS, [keyId]);
      const last = new Date(Math.max(...verifyCalls.map((at) => (at ? Date.parse(at) : 0))));
      const keptFrom = await this.partitions.keptFrom(tx);
      return use(new KeyTraffic(tx, ids, refs, from, keptFrom, last >= from ? last : null));
    });
  }
}
