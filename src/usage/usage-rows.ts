import type { Batches } from '../audit/batch-claims.js';
import type { Caller } from '../common/access/caller.js';
import { visibleTo } from '../common/access/visible-keys.js';
import { MINUTE_MS } from '../common/clock.js';
import { type Parameters, plainArray } from '../database/parameters.js';
import { MEASURES, recordsAsRollups } from './rollup.store.js';
import { type Span, tile } from './spans.js';
import type { UsagePeriod } from './usage-period.js';

/** Whose requests count: an account's, narrowed to one key or to the keys that a caller may see. */
export interface Whose {
  readonly accountId: string;
  readonly keyId?: string;
  readonly seenBy?: Caller;
}

/**
 * Rows that count each request of a period once. Folded batches come from the coarsest roll-ups
 * that fit, and from their records for the part of a minute at either end. The others come from
 * their records alone.
 */
export function usageRows(
  { accountId, keyId, seenBy }: Whose,
  { from, to, interval }: UsagePeriod,
  unfolded: Batches | null,
  p: Parameters,
): string {
  let whose = `account_id = ${p.add(accountId)}`;
  if (keyId !== undefined) whose += ` AND key_id = ${p.add(keyId)}`;
  if (seenBy) whose += ` AND key_id IN (SELECT k.id FROM api_keys k WHERE ${visibleTo(seenBy, p)})`;
  const during = (column: string, { start, end }: Span): string =>
    `${column} >= ${p.add(new Date(start))} AND ${column} < ${p.add(new Date(end))}`;
  const columns = `SELECT start AS at, key_id, method, pattern, status, ${MEASURES}`;
  const records = (condition: string): string =>
    `${columns} FROM (${recordsAsRollups(`${whose} AND ${condition}`)}) records`;
  const waiting = (): string => `${p.add(plainArray(unfolded?.ids ?? []))}::bigint[]`;

  const period = { start: from.getTime(), end: to.getTime() + 1 };
  const parts = tile(period, interval).map(({ grain, ...span }) => {
    if (grain !== null) {
      return `${columns} FROM usage_rollups
        WHERE ${whose} AND grain = '${grain}' AND ${during('start', span)}`;
    }
    const folded = `${during('at', span)} AND batch_id <> ALL (${waiting()})`;
    if (keyId !== undefined) return records(folded);
    // Records are indexed by key and not by account, and the roll-ups know which keys were busy.
    const minutes = { start: span.start - MINUTE_MS + 1, end: span.end };
    return records(`${folded} AND key_id = ANY (ARRAY(SELECT DISTINCT key_id FROM usage_rollups
      WHERE ${whose} AND grain = 'minute' AND ${during('start', minutes)}))`);
  });
  if (unfolded) {
    const start = Math.max(period.start, unfolded.first.getTime());
    const end = Math.min(period.end, unfolded.last.getTime() + 1);
    parts.push(records(`${during('at', { start, end })} AND batch_id = ANY (${waiting()})`));
  }
  return parts.join(' UNION ALL ');
}
