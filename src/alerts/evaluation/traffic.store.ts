import { Injectable } from '@nestjs/common';
import { recordsOfKey, tallyByKey, UNFOLDED } from '../../audit/record-sql.js';
import { MINUTE_MS } from '../../common/clock.js';
import type { Environment } from '../../common/access/environment.js';
import type { Sql, Transaction } from '../../database/database.js';
import { column, statement } from '../../database/statement.js';
import { limitsInForce } from '../../keys/key-limits.js';
import { correctionsAsRecords } from '../../usage/correction.store.js';
import { TRAFFIC_TYPES, type TrafficType } from '../alert-types.js';
import type { NamedKey } from '../directory.store.js';
import { RULE_TABLES, ruleSql } from '../rules/alert-rules.store.js';

export const WINDOW_MINUTES = 5;
const LEAST_REQUESTS = 20;
/** An alert lasts until its figure is down to this share of the threshold, so it does not flap. */
const CLEARS_AT = 0.8;
const FAILURES_SAMPLED = 200;

/** `count` is more than `threshold` × `outOf`, and no alert says so yet. */
export interface Breach {
  readonly type: TrafficType;
  readonly accountId: string;
  readonly subject: string;
  readonly key: NamedKey;
  readonly count: number;
  readonly outOf: number;
  readonly threshold: number;
}

/** An unresolved alert that the traffic no longer bears out. */
export interface Recovery {
  readonly type: TrafficType | 'key_unused';
  readonly accountId: string;
  readonly subject: string;
  readonly key: null;
}

/** From a key's latest failures. */
export interface Clues {
  readonly commonest: {
    method: string;
    endpoint: string;
    statusCode: number;
    /** Null when the answer was the API's own. */
    reason: string | null;
  } | null;
  readonly ipAddresses: string[];
}

function usualLimit(environment: Environment): number {
  const none = { rateLimit: null, rateLimitPerHour: null, burstLimit: null };
  return limitsInForce(none, environment, null).minute;
}

/** Minutes count from `$1`: 0 to 4 are whole, and 5 is under way. */
const MINUTES = Array.from({ length: WINDOW_MINUTES + 1 }, (_, minute) => minute);
const WINDOWS = Object.entries({ whole: `minute < ${WINDOW_MINUTES}`, latest: 'minute > 0' });

const sum = (column: string, where: string): string =>
  `coalesce(sum(${column}) FILTER (WHERE ${where}), 0)`;

/** Of the outcomes that APIs report, only these can change an alert. */
const REPORTED_FAILURES = correctionsAsRecords(
  '(SELECT * FROM request_corrections WHERE status >= 400)',
);
const CLUE_COLUMNS = 'at, method, pattern, status, reason, ip_address, count';

const WAITING = tallyByKey({
  by: [`date_bin('1 minute', at, 'epoch') AS start`, 'status'],
  measures: `sum(count) AS requests, ${sum('count', 'reason IS NULL')} AS admitted`,
  where: `at >= $1 AND at < $2 AND ${UNFOLDED}`,
});

/** One snapshot, so a batch of records is in the roll-ups or still unfolded, never both. */
const TRAFFIC = `
  SELECT key_id, sum(admitted) AS admitted,
    ${MINUTES.map((m) => `${sum('admitted', `minute = ${m}`)} AS admitted_${m}`).join()},
    ${WINDOWS.map(
      ([name, within]) => `${sum('requests', within)} AS ${name}_requests,
        ${sum('requests', `${within} AND status >= 400`)} AS ${name}_failed,
        ${sum('requests', `${within} AND status IN (401, 403)`)} AS ${name}_unauthorized`,
    ).join()}
  FROM (
    SELECT *, date_part('epoch', start - $1)::int / 60 AS minute FROM (
      SELECT key_id, start, status, requests, requests - refused AS admitted FROM usage_rollups
      WHERE grain = 'minute' AND start >= $1 AND start < $2
      UNION ALL
      SELECT key_id, start, status, requests, admitted FROM (${WAITING}) waiting
      UNION ALL
      SELECT key_id, date_bin('1 minute', at, 'epoch'), status, sum(count), sum(count)
      FROM ${REPORTED_FAILURES}
      WHERE at >= $1 AND at < $2 AND NOT folded GROUP BY 1, 2, 3
    ) parts OFFSET 0
  ) cells GROUP BY key_id`;

/** Successors share a rate limit, so its use is summed over the lineage and laid on the busiest. */
const KEYS = `
  SELECT t.*, k.account_id, k.lineage_id, k.name, k.key_preview,
    greatest(${MINUTES.map((m) => `sum(admitted_${m}) OVER lineage`).join()}) AS busiest_minute,
    least(a.max_rate_limit, coalesce(l.rate_limit,
      CASE k.environment WHEN 'live' THEN ${usualLimit('live')} ELSE ${usualLimit('test')} END)) AS rate_limit,
    ${ruleSql('errorRate')}::numeric AS error_rate,
    ${ruleSql('rateLimitUsage')}::numeric AS rate_limit_usage,
    ${ruleSql('unauthorizedAttempts')}::numeric AS unauthorized_attempts,
    ${ruleSql('disabledTypes')} AS disabled_types
  FROM traffic t JOIN api_keys k ON k.id = t.key_id JOIN key_lineages l ON l.id = k.lineage_id
    JOIN accounts a ON a.id = k.account_id ${RULE_TABLES}
  WINDOW lineage AS (PARTITION BY k.lineage_id)`;

/** In `numeric`, where 5% of 20 is exactly 1. */
const HIGH = `
  SELECT DISTINCT ON (type, subject) m.*, account_id, key_id, name, key_preview,
    count > threshold * out_of AND enough AS breached
  FROM keys, LATERAL (VALUES
    ${WINDOWS.map(
      ([name]) => `
      ('high_error_rate', key_id, ${name}_failed, ${name}_requests, error_rate, ${name}_requests >= ${LEAST_REQUESTS}),
      ('unauthorized_attempts', key_id, ${name}_unauthorized, 1, unauthorized_attempts, true)`,
    ).join()},
    ('approaching_rate_limit', lineage_id, busiest_minute, rate_limit, rate_limit_usage, true)
  ) m (type, subject, count, out_of, threshold, enough)
  WHERE count > ${CLEARS_AT} * threshold * out_of AND NOT disabled_types ? type
  ORDER BY type, subject, breached DESC, count DESC, admitted DESC`;

const TAKE_TURN = statement({
  name: 'take the turn at traffic alerts',
  text: `SELECT pg_try_advisory_xact_lock(hashtext('pocketbook-keys traffic alerts')) AS taken`,
  row: { taken: column.boolean },
});

const DIFFERENCES = statement({
  name: 'differences between traffic and alerts',
  text: `WITH traffic AS MATERIALIZED (${TRAFFIC}), keys AS (${KEYS}), high AS (${HIGH}),
      known AS (SELECT type, subject, account_id FROM alerts WHERE resolved_at IS NULL AND type = ANY ($3))
    SELECT type, subject, coalesce(high.account_id, known.account_id) AS "accountId",
      CASE WHEN breached THEN json_build_object('id', key_id, 'name', name, 'keyPreview', key_preview) END AS key,
      count::float8, out_of::float8 AS "outOf", threshold::float8
    FROM high FULL JOIN known USING (type, subject)
    WHERE high.account_id IS NULL OR (breached AND known.account_id IS NULL)
    UNION ALL
    SELECT type, subject, account_id, NULL, NULL, NULL, NULL FROM traffic, LATERAL (
      SELECT type, subject, account_id FROM alerts
      WHERE type = 'key_unused' AND subject = traffic.key_id AND resolved_at IS NULL LIMIT 1) idle
    WHERE admitted > 0`,
  row: {
    type: column.oneOf<Recovery['type']>(),
    subject: column.text,
    accountId: column.text,
    key: column.json<NamedKey>().orNull,
    count: column.number.orNull,
    outOf: column.number.orNull,
    threshold: column.number.orNull,
  },
});

const CLUES = statement({
  name: 'clues to traffic alerts',
  text: `SELECT clues.* FROM unnest($3::text[], $4::text[], $5::text[])
    WITH ORDINALITY b (key_id, type, account_id, place), LATERAL (
      WITH failures AS (
        SELECT method, pattern AS endpoint, status AS "statusCode", reason, ip_address, count
        FROM (SELECT ${CLUE_COLUMNS} FROM ${recordsOfKey('b.account_id', 'b.key_id')}
          UNION ALL SELECT ${CLUE_COLUMNS} FROM ${REPORTED_FAILURES} WHERE key_id = b.key_id) answers
        WHERE b.type <> 'approaching_rate_limit' AND at >= $1 AND at < $2
          AND CASE b.type WHEN 'high_error_rate' THEN status >= 400 ELSE status IN (401, 403) END
        ORDER BY at DESC LIMIT ${FAILURES_SAMPLED})
      SELECT (
        SELECT row_to_json(kind) FROM (
          SELECT method, endpoint, "statusCode", reason FROM failures
          GROUP BY 1, 2, 3, 4 ORDER BY sum(count) DESC LIMIT 1) kind) AS commonest,
        ARRAY(SELECT ip_address FROM failures WHERE ip_address IS NOT NULL
          GROUP BY 1 ORDER BY sum(count) DESC, 1 LIMIT 5) AS "ipAddresses"
    ) clues ORDER BY place`,
  row: { commonest: column.json<Clues['commonest']>(), ipAddresses: column.texts },
});

function period(now: Date): [Date, Date] {
  const minute = Math.floor(now.getTime() / MINUTE_MS);
  return [new Date((minute - WINDOW_MINUTES) * MINUTE_MS), new Date((minute + 1) * MINUTE_MS)];
}

@Injectable()
export class TrafficStore {
  /** False while another replica has the turn. It lasts until `tx` ends. */
  async takeTurn(tx: Transaction): Promise<boolean> {
    return (await tx.one(TAKE_TURN)).taken;
  }

  /** Where alerts and traffic disagree. It reads only the keys that had requests, in every account. */
  async differences(tx: Transaction, now: Date): Promise<(Breach | Recovery)[]> {
    await tx.command(`SET LOCAL jit = off; SET LOCAL work_mem = '64MB'`);
    const rows = await tx.run(DIFFERENCES, [...period(now), TRAFFIC_TYPES]);
    return rows.map(({ type, key, count, outOf, threshold, ...incident }) =>
      key === null || type === 'key_unused'
        ? { ...incident, type, key: null }
        : {
            ...incident,
            type,
            key,
            count: Number(count),
            outOf: Number(outOf),
            threshold: Number(threshold),
          },
    );
  }

  /** In the order of `breaches`. */
  clues(sql: Sql, breaches: readonly Breach[], now: Date): Promise<Clues[]> {
    return sql.run(CLUES, [
      ...period(now),
      breaches.map(({ key }) => key.id),
      breaches.map(({ type }) => type),
      breaches.map(({ accountId }) => accountId),
    ]);
  }
}
