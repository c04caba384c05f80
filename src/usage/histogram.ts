/**
 * A latency histogram is one `numeric`, in which each group of 12 digits counts one bucket. Adding
 * two such numbers merges the histograms, so PostgreSQL's own `sum` does it, and `numeric` stores
 * no zeros at either end.
 */
const DIGITS = 12;
/** Each bucket's upper edge is 19% above the last. */
const BUCKETS_A_DOUBLING = 4;
const FIRST_EDGE_MS = 0.25;
const LAST_BUCKET = 96;

/** The bucket of one row of `request_records`, or null when it has no latency. */
export const BUCKET_SQL = `CASE WHEN latency_ms IS NOT NULL THEN
  least(${LAST_BUCKET}, ceil(${BUCKETS_A_DOUBLING} / ln(2::float8) *
    ln(greatest(latency_ms::float8 / ${FIRST_EDGE_MS}, 1))))::int END`;

/** The histogram of `count` requests in one bucket. */
export const histogramSql = (count: string, bucket: string): string =>
  `coalesce((${count} || 'e' || ${DIGITS} * ${bucket})::numeric, 0)`;

/** The latency that `share` of the requests stayed under, to within the width of a bucket. */
export function percentile(histogram: bigint, share: number): number | null {
  const base = 10n ** BigInt(DIGITS);
  const counts: number[] = [];
  for (let rest = histogram; rest > 0n; rest /= base) counts.push(Number(rest % base));
  let rank = share * counts.reduce((sum, count) => sum + count, 0);
  for (const [bucket, count] of counts.entries()) {
    if (count > 0 && rank <= count) {
      return FIRST_EDGE_MS * 2 ** ((bucket - 1 + rank / count) / BUCKETS_A_DOUBLING);
    }
    rank -= count;
  }
  return null;
}
