import type { Sql } from '../database/database.js';
import type { Parameters } from '../database/parameters.js';
import { RequestBatchEntity } from './request-batch.entity.js';

/** The time of the oldest record that `key_activity` has yet to learn of. */
export async function unfoldedSince(sql: Sql): Promise<Date | null> {
  const oldest = await sql.repository(RequestBatchEntity).findOne({
    select: { id: true, firstAt: true },
    where: { folded: false },
    order: { firstAt: 'ASC' },
  });
  return oldest?.firstAt ?? null;
}

/**
 * `lastUsedAt` of the key `k`, as SQL. `key_activity` learns of a request when its record is folded,
 * so the records that still wait are read too. A fold after `unfoldedSince` hides nothing.
 */
export function lastUseColumn(since: Date | null, p: Pick<Parameters, 'add'>): string {
  const folded = '(SELECT last_used_at FROM key_activity WHERE key_id = k.id)';
  if (!since) return folded;
  const latest = `at >= ${p.add(since)} AND reason IS NULL ORDER BY at DESC LIMIT 1`;
  return `greatest(${folded}, (SELECT at FROM wide_records WHERE key_id = k.id AND ${latest}),
    (SELECT max((SELECT at FROM packed_records WHERE key_ref = ref AND ${latest}))
     FROM record_keys WHERE key_id = k.id))`;
}

export async function lastUseSql(sql: Sql, p: Pick<Parameters, 'add'>): Promise<string> {
  return lastUseColumn(await unfoldedSince(sql), p);
}
