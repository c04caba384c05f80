import { Injectable } from '@nestjs/common';
import type { Actor, Caller } from '../common/access/caller.js';
import { visibleTo } from '../common/access/visible-keys.js';
import { type Page, pageOf, placeIn } from '../common/input/page.js';
import { newId } from '../common/random-text.js';
import type { Sql, Transaction } from '../database/database.js';
import { Parameters } from '../database/parameters.js';
import { ALERT_KINDS, type AlertType } from './alert-types.js';
import type { AlertListQuery, AlertView } from './alert.dto.js';

export interface NewAlert {
  readonly type: AlertType;
  readonly keyId: string;
  /** One alert of a type is unresolved for each subject. */
  readonly subject: string;
  readonly message: string;
  readonly advice: string;
  readonly details: object;
}

export interface Resolution {
  readonly type: AlertType;
  readonly subject: string;
  readonly resolution: string;
}

type Row = Omit<AlertView, 'title' | 'severity'> & { position: string };

const viewsOf = (source: string): string => `
  SELECT a.position, a.id, a.type, a.status, a.account_id AS "accountId", a.key_id AS "keyId",
    k.name AS "keyName", k.key_preview AS "keyPreview", k.environment, l.owner_id AS "ownerId",
    (SELECT name FROM members WHERE id = l.owner_id) AS "ownerName", a.message, a.advice, a.details,
    a.created_at AS "createdAt", a.acknowledged_at AS "acknowledgedAt",
    a.acknowledged_by AS "acknowledgedBy",
    (SELECT name FROM members WHERE id = a.acknowledged_by) AS "acknowledgedByName",
    a.resolved_at AS "resolvedAt", a.resolution
  FROM ${source} a JOIN api_keys k ON k.id = a.key_id JOIN key_lineages l ON l.id = k.lineage_id`;

/** In the terms of the indexes. */
const IN_STATUS = {
  open: 'a.resolved_at IS NULL AND a.acknowledged_at IS NULL',
  acknowledged: 'a.resolved_at IS NULL AND a.acknowledged_at IS NOT NULL',
  unresolved: 'a.resolved_at IS NULL',
  resolved: 'a.resolved_at IS NOT NULL',
};

function view({ position: _position, id, type, ...rest }: Row): AlertView {
  return { id, type, ...ALERT_KINDS[type], ...rest };
}

@Injectable()
export class AlertStore {
  async list(tx: Transaction, caller: Caller, query: AlertListQuery): Promise<Page<AlertView>> {
    const p = new Parameters();
    const where = [`a.account_id = ${p.add(caller.accountId)}`, visibleTo(caller, p)];
    const place = placeIn(query, /^\d{1,18}$/);
    if (place !== null) where.push(`a.position < ${p.add(place)}`);
    if (query.keyId) where.push(`a.key_id = ${p.add(query.keyId)}`);
    if (query.type) where.push(`a.type = ${p.add(query.type)}`);
    if (query.status) where.push(IN_STATUS[query.status]);
    // After a burst the statistics lag, and sorting all of an account's alerts would look cheap.
    if (caller.role !== 'member' && !query.keyId)
      await tx.query('SET LOCAL enable_sort = off; SET LOCAL jit = off');
    const rows = await tx.query<Row>(
      `${viewsOf('alerts')} WHERE ${where.join(' AND ')}
       ORDER BY a.position DESC LIMIT ${p.add(query.limit + 1)}`,
      p.values,
    );
    const { items, nextCursor } = pageOf(rows, query.limit, (row) => row.position);
    return { items: items.map(view), nextCursor };
  }

  async find(sql: Sql, caller: Caller, id: string): Promise<AlertView | undefined> {
    const p = new Parameters();
    const text = `${viewsOf('alerts')} WHERE a.id = ${p.add(id)} AND ${visibleTo(caller, p)}`;
    return (await sql.query<Row>(text, p.values)).map(view)[0];
  }

  async acknowledge(tx: Transaction, by: Actor, id: string, now: Date): Promise<void> {
    await tx.query(
      'UPDATE alerts SET acknowledged_at = $3, acknowledged_by = $4 WHERE account_id = $1 AND id = $2',
      [by.accountId, id, now, by.userId],
    );
  }

  /** Answers with the alerts that are new. An incident that has one already gets no other. */
  async raise(
    tx: Transaction,
    accountId: string,
    alerts: readonly NewAlert[],
    now: Date,
  ): Promise<AlertView[]> {
    const rows = await tx.query<Row>(
      `WITH raised AS (
         INSERT INTO alerts (id, type, key_id, subject, message, advice, details, account_id, created_at)
         SELECT *, $1, $2::timestamptz FROM json_to_recordset($3)
           AS new (id text, type text, "keyId" text, subject text, message text, advice text, details json)
         ON CONFLICT (type, subject) WHERE resolved_at IS NULL DO NOTHING RETURNING *)
       ${viewsOf('raised')} ORDER BY a.position`,
      [accountId, now, JSON.stringify(alerts.map((alert) => ({ ...alert, id: newId('alert') })))],
    );
    return rows.map(view);
  }

  /** Answers with the alerts that were unresolved until now. */
  async resolve(
    tx: Transaction,
    accountId: string,
    resolutions: readonly Resolution[],
    now: Date,
  ): Promise<AlertView[]> {
    // LIMIT keeps the lookup on the unique index, whatever the statistics say after a burst.
    const rows = await tx.query<Row>(
      `WITH ended AS MATERIALIZED (
         SELECT found.id, r.resolution
         FROM json_to_recordset($3) AS r (type text, subject text, resolution text), LATERAL (
           SELECT id, account_id FROM alerts
           WHERE type = r.type AND subject = r.subject AND resolved_at IS NULL LIMIT 1) found
         WHERE found.account_id = $1
       ), resolved AS (
         UPDATE alerts a SET resolved_at = $2, resolution = ended.resolution FROM ended
         WHERE a.id = ended.id AND a.id = ANY (ARRAY(SELECT id FROM ended)) RETURNING a.*)
       ${viewsOf('resolved')} ORDER BY a.position`,
      [accountId, now, JSON.stringify(resolutions)],
    );
    return rows.map(view);
  }

  async deleteResolved(sql: Sql, before: Date, limit: number): Promise<number> {
    const gone = await sql.query(
      `DELETE FROM alerts WHERE id = ANY (ARRAY(
         SELECT id FROM alerts WHERE resolved_at < $1 LIMIT $2 FOR UPDATE SKIP LOCKED)) RETURNING 1`,
      [before, limit],
    );
    return gone.length;
  }
}
