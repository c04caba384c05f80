import { DAY_MS } from '../common/clock.js';

export function startOfDay(time: Date): Date {
  return new Date(Math.floor(time.getTime() / DAY_MS) * DAY_MS);
}

/** The upgrade gave every key that 1.0 had seen its own time, which may be after the key's last use. */
export const LAST_VERIFY_CALL = `CASE WHEN last_verify_at IS NOT NULL
  THEN least(last_verify_at, last_used_at) END`;

/**
 * The folded requests of the keys that meet `whose`, on the days from `from` and before `end`, by
 * need. Rows with no need add up to those whose scopes are unknown: all that were admitted, less
 * those with a need. That also catches the batches that a replica of 1.0 has folded.
 */
export function foldedNeeds(whose: string, from: string, end: string): string {
  return `
    SELECT key_id, parts.need_id, parts.requests, day AS first_at, last_at
    FROM need_rollups r, LATERAL (VALUES (r.need_id, r.requests), (NULL, -r.requests)) parts (need_id, requests)
    WHERE ${whose} AND day >= ${from} AND day < ${end}
    UNION ALL
    SELECT key_id, NULL, requests - refused, start, start FROM usage_rollups
    WHERE ${whose} AND grain = 'day' AND start >= ${from} AND start < ${end} AND requests > refused`;
}
