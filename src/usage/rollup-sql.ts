import { type RecordGrouping, tallyByKey } from '../audit/record-sql.js';
import { correctionsAsRecords } from './correction.store.js';
import { BUCKET_SQL, histogramSql } from './histogram.js';

// Records and corrections in the shape of roll-ups. Folding and reading share these, so they agree.

export const MEASURES =
  'requests, refused, limited, in_query, timed, latency_sum, latency_max, histogram';

export const MERGED_MEASURES = `sum(requests) AS requests, sum(refused) AS refused, sum(limited) AS limited,
  sum(in_query) AS in_query, sum(timed) AS timed, sum(latency_sum) AS latency_sum,
  max(latency_max) AS latency_max, sum(histogram) AS histogram`;

/** Like records are counted first, since the measures take far longer to work out than a count. */
export const ALIKE = {
  by: [
    `date_bin('1 minute', at, 'epoch') AS start`,
    `${BUCKET_SQL} AS bucket`,
    ...['status', 'in_query', 'method', 'pattern', 'reason'],
  ],
  measures: `sum(count) AS requests, sum(latency_ms::float8 * count) AS latency_sum,
    max(latency_ms) AS latency_max, max(at) AS last_at`,
};

/** Some records as rows of minute roll-ups, a few for each. */
export function recordsAsRollups(which: Pick<RecordGrouping, 'where' | 'keys' | 'whose'>): string {
  return asRollups(tallyByKey({ ...ALIKE, ...which }));
}

/** The same for the corrections that meet `condition`. */
export function correctionsAsRollups(
  condition: string,
  corrections?: string,
  during?: string,
): string {
  return asRollups(`SELECT ${ALIKE.by.join()}, account_id, key_id, ${ALIKE.measures}
    FROM ${correctionsAsRecords(corrections, during)} WHERE ${condition} GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9`);
}

export function asRollups(alike: string, key = 'account_id, key_id'): string {
  return `
    SELECT start, ${key}, method, pattern, status, requests,
      CASE WHEN reason IS NULL THEN 0 ELSE requests END AS refused,
      CASE WHEN reason = 'rate_limited' THEN requests ELSE 0 END AS limited,
      CASE WHEN in_query THEN requests ELSE 0 END AS in_query,
      CASE WHEN bucket IS NULL THEN 0 ELSE requests END AS timed,
      coalesce(latency_sum, 0) AS latency_sum, latency_max,
      ${histogramSql('requests', 'bucket')} AS histogram,
      CASE WHEN reason IS NULL THEN last_at END AS last_used_at
    FROM (${alike}) alike`;
}
