import { Injectable } from '@nestjs/common';
import type { SelectQueryBuilder } from 'typeorm';
import { unfoldedSince } from '../../audit/last-use.js';
import { tallyByKey } from '../../audit/record-sql.js';
import type { Caller } from '../../common/access/caller.js';
import { visibleTo } from '../../common/access/visible-keys.js';
import { daysAfter } from '../../common/clock.js';
import { type Page, pageOf } from '../../common/input/page.js';
import { parametersOf } from '../../database/builder-parameters.js';
import type { Sql } from '../../database/database.js';
import { ApiKey } from '../api-key.entity.js';
import type { KeyListQuery } from '../key-input.dto.js';
import { keyStatusSql, notFinalSql } from '../key-status.js';
import { fieldOf, type Place, readPlace, type SortField, writePlace } from './key-order.js';

type Keys = SelectQueryBuilder<ApiKey>;

/** The scopes, and the names of the sets, that give a key the scope that is asked for. */
export interface Covering {
  readonly scopes: readonly string[];
  readonly sets: readonly string[];
}

export interface KeyFilter extends KeyListQuery {
  readonly covering?: Covering | undefined;
}

const LAST_USE = 'greatest(folded.at, waiting.at)';

/** The first three are spelt as their indexes are. A name is cut so that it fits in a cursor. */
const SORT_VALUES: Record<SortField, string> = {
  name: `left(fold_text(k.name), 80) COLLATE "C"`,
  createdAt: 'k.created_at',
  expiresAt: `coalesce(k.expires_at, 'infinity')`,
  lastUsedAt: `coalesce(${LAST_USE}, '-infinity')`,
};

const contains = (text: string, part: string): string =>
  `strpos(fold_text(${text}), fold_text(${part})) > 0`;

/** Parsing metadata is slow, so only that whose JSON text holds the words is parsed. */
const MATCHES = `(k.id = :search OR ${contains('k.name', ':search')}
  OR strpos(lower(k.key_preview COLLATE "C"), lower(:search COLLATE "C")) > 0
  OR CASE WHEN ${contains('CAST(k.metadata AS text)', ':searchAsJson')} THEN EXISTS (
    SELECT FROM jsonb_path_query(CAST(k.metadata AS jsonb), 'strict $.**') part
    WHERE jsonb_typeof(part) IN ('string', 'number', 'boolean')
      AND ${contains(`part #>> '{}'`, ':search')}) ELSE false END)`;

/** Finds keys by `api_keys` alone, so that only those of one page are joined to the rest. */
@Injectable()
export class KeyListStore {
  async ids(sql: Sql, caller: Caller, filter: KeyFilter, now: Date): Promise<Page<string>> {
    const { sort, limit } = filter;
    const place = readPlace(filter);
    const keys = await matching(sql, caller, filter, now);
    keys.select('k.id', 'id').addSelect('k.position', 'position');
    const value = sort && SORT_VALUES[fieldOf(sort)];
    const descending = sort?.startsWith('-') ?? true;
    const [direction, beyond] = descending ? (['DESC', '<'] as const) : (['ASC', '>'] as const);
    if (value) keys.addSelect(value, 'value').orderBy('"value"', direction);
    if (place && value)
      keys.andWhere(`(${value}, k.position) ${beyond} (:value, :position)`, place);
    else if (place) keys.andWhere('k.position < :position', place);
    keys.addOrderBy('k.position', direction).limit(limit + 1);
    const rows = await keys.getRawMany<Place & { id: string }>();
    const { items, nextCursor } = pageOf(rows, limit, (row) => writePlace(sort, row));
    return { items: items.map(({ id }) => id), nextCursor };
  }

  async count(sql: Sql, caller: Caller, filter: KeyFilter, now: Date): Promise<number> {
    const keys = await matching(sql, caller, filter, now);
    const row = await keys.select('count(*)', 'total').getRawOne<{ total: string }>();
    return Number(row?.total);
  }
}

async function matching(sql: Sql, caller: Caller, filter: KeyFilter, now: Date): Promise<Keys> {
  const { status, type, ownerId, search, covering, unusedDays, expiringDays, sort } = filter;
  const keys = sql.repository(ApiKey).createQueryBuilder('k').setParameters({ now });
  keys.where(visibleTo(caller, parametersOf(keys)));
  if (unusedDays !== undefined || (sort && fieldOf(sort) === 'lastUsedAt'))
    await joinLastUse(sql, keys, caller.accountId);
  if (status) keys.andWhere(`${keyStatusSql(':now')} = :status`, { status });
  if (type) keys.andWhere({ type });
  if (ownerId) keys.innerJoin('k.lineage', 'l', 'l.ownerId = :ownerId', { ownerId });
  if (search) keys.andWhere(MATCHES, { search, searchAsJson: JSON.stringify(search).slice(1, -1) });
  if (covering)
    keys.andWhere('(k.permissions && :scopes OR k.permission_set = ANY (:sets))', covering);
  if (unusedDays !== undefined) {
    keys.andWhere(`coalesce(${LAST_USE}, k.imported_at, k.created_at) <= :idleSince`, {
      idleSince: daysAfter(now, -unusedDays),
    });
  }
  if (expiringDays !== undefined) {
    const until = daysAfter(now, expiringDays);
    keys
      .andWhere('k.expiresAt <= :until AND k.rotatedTo IS NULL', { until })
      .andWhere(notFinalSql(':now'));
  }
  return keys;
}

const WAITING_USES = tallyByKey({
  measures: 'max(at) AS at',
  where: 'at >= :since AND reason IS NULL',
  whose: 'account_id = :accountId',
});

/** `lastUseColumn` as joins, which read each table once however many keys there are. */
async function joinLastUse(sql: Sql, keys: Keys, accountId: string): Promise<void> {
  keys
    .leftJoin(
      '(SELECT key_id, last_used_at AS at FROM key_activity WHERE account_id = :accountId)',
      'folded',
      'folded.key_id = k.id',
    )
    .leftJoin(
      `(SELECT key_id, max(at) AS at FROM (${WAITING_USES}) uses GROUP BY key_id)`,
      'waiting',
      'waiting.key_id = k.id',
    )
    .setParameters({ accountId, since: await unfoldedSince(sql) });
}
