import { Injectable } from '@nestjs/common';
import { portalUserOf } from '../common/access/portal-caller.js';
import { pageOf, placeIn } from '../common/input/page.js';
import { assertPeriod } from '../common/input/period.js';
import { composedStatement } from '../database/composed-statement.js';
import { Database } from '../database/database.js';
import type { Parameters } from '../database/parameters.js';
import { column } from '../database/statement.js';
import { type Difference, IS_CHANGE } from './audit-entry.js';
import type { AuditLogList, LogQuery } from './audit-log.dto.js';
import { keyRef } from './record-key.js';

/** Rows in the columns that `pageSql` expects, and the columns by which an index orders them. */
export interface LogSource {
  readonly rows: (p: Parameters) => string;
  readonly order: readonly string[];
}

export const CHANGES: LogSource = {
  rows: () => `SELECT at, 0::bigint AS batch, id AS place, id AS sequence, account_id, key_id, action,
      subject, user_id, actor_key_id, ip_address, request_id, changes, NULL AS method, NULL AS path,
      NULL::smallint AS status, NULL AS reason, 1 AS count
    FROM audit_entries WHERE ${IS_CHANGE}`,
  order: ['at', 'place'],
};

const FULL_ORDER = ['at', 'batch', 'place'];

function requestRows(accountId: string, keyId: string, from: string): string {
  return `SELECT at, batch_id AS batch, position::bigint AS place, NULL::bigint AS sequence,
      ${accountId} AS account_id, ${keyId} AS key_id,
      CASE WHEN reason IS NULL THEN 'key.used' ELSE 'key.denied' END AS action,
      NULL AS subject, user_id, NULL AS actor_key_id, ip_address, request_id, NULL::json AS changes,
      method, path, status, reason, count
    FROM ${from}`;
}

/** A source for each table, so that each is read in the order of its index. */
export function requestsOf(accountId: string, keyId: string): LogSource[] {
  const wide = (): string => requestRows('account_id', 'key_id', 'wide_records');
  const packed = (p: Parameters): string => {
    const [account, key] = [`${p.add(accountId)}::text`, `${p.add(keyId)}::text`];
    const ref = p.add(keyRef(accountId, keyId));
    // Verification finds an account's records through `record_keys`, so no others may be shown.
    const from = `unpacked_records WHERE key_ref = ${ref} AND EXISTS (
      SELECT FROM record_keys WHERE ref = ${ref} AND account_id = ${account} AND key_id = ${key})`;
    return requestRows(account, key, from);
  };
  return [wide, packed].map((rows) => ({ rows, order: FULL_ORDER }));
}

interface LogPage {
  readonly sources: readonly LogSource[];
  /** The conditions that say whose rows these are. */
  readonly whose: (p: Parameters) => string[];
  readonly query: LogQuery & { action?: string | undefined };
}

function pageSql({ sources, whose, query }: LogPage, p: Parameters): string {
  const where = whose(p);
  if (query.action) where.push(`action = ${p.add(query.action)}`);
  if (query.from) where.push(`at >= ${p.add(query.from)}`);
  if (query.to) where.push(`at <= ${p.add(query.to)}`);
  const [beyond, direction] = query.order === 'asc' ? ['>', 'ASC'] : ['<', 'DESC'];
  const [ms, batch, place] = placeIn(query, /^\d{1,14}\.\d{1,18}\.\d{1,18}$/)?.split('.') ?? [];
  if (ms !== undefined) {
    const at = p.add(new Date(Number(ms)));
    where.push(`at ${beyond}= ${at}`);
    if (sources.some((source) => source !== CHANGES)) {
      where.push(`(at, batch, place) ${beyond} (${at}, ${p.add(batch)}, ${p.add(place)})`);
    } else {
      // The index can seek to this, which matters when a bulk change gave many entries one time.
      where.push(`(at, place) ${beyond} (${at}, ${p.add(place)})`);
    }
  }
  const limit = p.add(query.limit + 1);
  const first = (order: readonly string[]): string =>
    `ORDER BY ${order.map((column) => `${column} ${direction}`).join()} LIMIT ${limit}`;
  const parts = sources.map(
    ({ rows, order }) =>
      `(SELECT * FROM (${rows(p)}) log WHERE ${where.join(' AND ')} ${first(order)})`,
  );

  return `SELECT batch || '.' || place AS spot, at AS timestamp, action, sequence::float8, key_id AS "keyId",
       (SELECT name FROM api_keys k WHERE k.id = key_id AND k.account_id = log.account_id) AS "keyName",
       subject, user_id AS "userId",
       (SELECT name FROM members m WHERE m.id = user_id AND m.account_id = log.account_id) AS "userName",
       actor_key_id AS "actorKeyId", ip_address AS "ipAddress", request_id AS "requestId", changes,
       method, path AS endpoint, status AS "statusCode", reason, count
     FROM (${parts.join(' UNION ALL ')}) log ${first(FULL_ORDER)}`;
}

const LOG_PAGE = composedStatement({
  name: 'page of the audit log',
  text: pageSql,
  example: {
    sources: [CHANGES, ...requestsOf('', '')],
    whose: (p) => [`account_id = ${p.add('')}`],
    query: { action: 'key.used', from: new Date(0), to: new Date(0), order: 'desc', limit: 1 },
  },
  row: {
    spot: column.text,
    timestamp: column.timestamp,
    action: column.text,
    sequence: column.number.orNull,
    keyId: column.text.orNull,
    keyName: column.text.orNull,
    subject: column.text.orNull,
    userId: column.text.orNull,
    userName: column.text.orNull,
    actorKeyId: column.text.orNull,
    ipAddress: column.text.orNull,
    requestId: column.text.orNull,
    changes: column.json<Difference>().orNull,
    method: column.text.orNull,
    endpoint: column.text.orNull,
    statusCode: column.number.orNull,
    reason: column.text.orNull,
    count: column.number,
  },
});

@Injectable()
export class LogPageStore {
  constructor(private readonly database: Database) {}

  /** One page of rows, merged from `sources` in order of time. */
  async read({ sources, whose, query }: LogPage): Promise<AuditLogList> {
    assertPeriod(query.from, query.to, 'to', 'from');
    const rows = await this.database.run(...LOG_PAGE({ sources, whose, query }));
    const page = pageOf(rows, query.limit, (row) => `${row.timestamp.getTime()}.${row.spot}`);
    const logs = page.items.map(({ spot: _, ...log }) => ({
      ...log,
      userName: log.userName ?? portalUserOf(log.userId),
    }));
    return { logs, nextCursor: page.nextCursor };
  }
}
