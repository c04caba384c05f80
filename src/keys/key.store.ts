import { Injectable } from '@nestjs/common';
import { lastUseSql } from '../audit/last-use.js';
import type { Actor, Caller } from '../common/access/caller.js';
import { visibleTo } from '../common/access/visible-keys.js';
import { daysAfter } from '../common/clock.js';
import { type Page, pageOf, placeIn } from '../common/input/page.js';
import type { Sql, Transaction } from '../database/database.js';
import { Parameters } from '../database/parameters.js';
import { sharedRightsColumn } from '../permissions/key-access.store.js';
import { keyNotFound } from '../permissions/key-rights.js';
import type { KeyListQuery } from './key-input.dto.js';
import { type GrantColumns, inForce, KEY_COLUMNS, KEY_TABLES } from './key-rows.js';
import { keyStatusSql, notFinalSql, type RevokedReason } from './key-status.js';
import type { Key, KeySettings, NewKey } from './key.js';
import type { Schedule } from './rotation/schedule.dto.js';

type StoredSchedule = Omit<Schedule, 'nextAt'>;
type Row = Omit<Key, 'limits' | 'rotation'> &
  GrantColumns & { rotation: StoredSchedule | null; rotateAt: Date };

@Injectable()
export class KeyStore {
  /** Any key of the actor's account. Whether the actor may see it is for the guards to say. */
  async get(sql: Sql, actor: Actor, id: string): Promise<Key> {
    const [key] = await this.getMany(sql, actor, [id]);
    if (!key) throw keyNotFound();
    return key;
  }

  getMany(sql: Sql, actor: Actor, ids: readonly string[]): Promise<Key[]> {
    const p = new Parameters();
    const where = `k.account_id = ${p.add(actor.accountId)} AND k.id = ANY (${p.add(ids)})`;
    return this.select(sql, actor, p, `${where} ORDER BY k.position`);
  }

  /** The keys of a lineage that have not ended. */
  inLineage(sql: Sql, actor: Actor, lineageId: string, now: Date): Promise<Key[]> {
    const p = new Parameters();
    return this.unended(sql, actor, p, `k.lineage_id = ${p.add(lineageId)}`, now);
  }

  /** The keys that have not ended and whose secret a member has seen. */
  shownTo(sql: Sql, actor: Actor, memberId: string, now: Date): Promise<Key[]> {
    const p = new Parameters();
    return this.unended(sql, actor, p, `${p.add(memberId)} = ANY (k.shown_to)`, now);
  }

  /** The one lookup that crosses accounts: holding the secret is the right to ask. */
  async locate(sql: Sql, secretHash: Buffer): Promise<Pick<Key, 'id' | 'accountId'> | undefined> {
    const text = 'SELECT id, account_id AS "accountId" FROM api_keys WHERE secret_hash = $1';
    return (await sql.query<Pick<Key, 'id' | 'accountId'>>(text, [secretHash]))[0];
  }

  async list(sql: Sql, caller: Caller, query: KeyListQuery, now: Date): Promise<Page<Key>> {
    const p = new Parameters();
    const where = [visibleTo(caller, p)];
    const place = placeIn(query, /^\d{1,18}$/);
    if (place !== null) where.push(`k.position < ${p.add(place)}`);
    if (query.status) where.push(`${keyStatusSql(p.add(now))} = ${p.add(query.status)}`);
    if (query.type) where.push(`k.type = ${p.add(query.type)}`);
    if (query.ownerId) where.push(`l.owner_id = ${p.add(query.ownerId)}`);
    if (query.search) {
      const part = p.add(`%${query.search.replace(/[\\%_]/g, '\\$&')}%`);
      where.push(
        `(k.name ILIKE ${part} OR k.key_preview ILIKE ${part} OR k.id = ${p.add(query.search)})`,
      );
    }
    if (query.unusedDays !== undefined) {
      const since = daysAfter(now, -query.unusedDays);
      where.push(`coalesce(${await lastUseSql(sql, p)}, k.created_at) <= ${p.add(since)}`);
    }
    if (query.expiringDays !== undefined) {
      const until = daysAfter(now, query.expiringDays);
      where.push(
        `k.expires_at <= ${p.add(until)} AND k.rotated_to IS NULL AND ${notFinalSql(p.add(now))}`,
      );
    }
    const rest = `${where.join(' AND ')} ORDER BY k.position DESC LIMIT ${p.add(query.limit + 1)}`;
    return pageOf(await this.select(sql, caller, p, rest), query.limit, (key) => key.position);
  }

  /** Each key starts a lineage of its own. */
  async insert(tx: Transaction, keys: readonly NewKey[], now: Date): Promise<void> {
    const rows = keys.map((key) => ({
      ...key,
      ...scheduleColumns(key),
      permissions: ownPermissions(key),
      secretHash: key.secretHash.toString('hex'),
    }));
    await tx.query(
      `WITH new AS (
         SELECT * FROM json_to_recordset($1) AS new (id text, "accountId" text, "ownerId" text,
           "secretHash" text, "keyPreview" text, name text, type text, environment text,
           enabled boolean, permissions text[], "permissionSet" text, "allowedIps" text[],
           "allowedEndpoints" text[], metadata json, "expiresAt" timestamptz, "rateLimit" int,
           "rateLimitPerHour" int, "burstLimit" int, rotation json, "rotateAt" timestamptz,
           "shownTo" text[])
       ), lineages AS (
         INSERT INTO key_lineages (id, account_id, owner_id, rate_limit, rate_limit_per_hour, burst_limit)
         SELECT id, "accountId", "ownerId", "rateLimit", "rateLimitPerHour", "burstLimit" FROM new
       )
       INSERT INTO api_keys (id, lineage_id, account_id, acts_for, secret_hash, key_preview, name,
         type, environment, enabled, permissions, permission_set, allowed_ips, allowed_endpoints,
         metadata, expires_at, rotation, rotate_at, shown_to, created_at, updated_at)
       SELECT id, id, "accountId", "ownerId", decode("secretHash", 'hex'), "keyPreview", name,
         type, environment, enabled, permissions, "permissionSet", "allowedIps", "allowedEndpoints",
         metadata, "expiresAt", rotation, "rotateAt", "shownTo", $2, $2
       FROM new`,
      [JSON.stringify(rows), now],
    );
  }

  async update(tx: Transaction, key: Key, next: KeySettings, now: Date): Promise<void> {
    const { rotation, rotateAt } = scheduleColumns(next);
    await tx.query(
      `UPDATE key_lineages SET rate_limit = $3, rate_limit_per_hour = $4, burst_limit = $5
       WHERE account_id = $1 AND id = $2`,
      [key.accountId, key.lineageId, next.rateLimit, next.rateLimitPerHour, next.burstLimit],
    );
    await tx.query(
      `UPDATE api_keys SET name = $3, enabled = $4, permissions = $5, permission_set = $6,
         allowed_ips = $7, allowed_endpoints = $8, metadata = $9, expires_at = $10, updated_at = $11,
         rotation = $12, rotate_at = $13
       WHERE account_id = $1 AND id = $2`,
      [
        key.accountId,
        key.id,
        next.name,
        next.enabled,
        ownPermissions(next),
        next.permissionSet,
        next.allowedIps,
        next.allowedEndpoints,
        JSON.stringify(next.metadata),
        next.expiresAt,
        now,
        rotation && JSON.stringify(rotation),
        rotateAt,
      ],
    );
  }

  async end(
    tx: Transaction,
    accountId: string,
    ends: readonly { id: string; reason: RevokedReason; at: Date }[],
    now: Date,
  ): Promise<void> {
    await tx.query(
      `UPDATE api_keys k SET revoked_at = e.at, revoked_reason = e.reason, updated_at = $3
       FROM json_to_recordset($2) AS e (id text, reason text, at timestamptz)
       WHERE k.account_id = $1 AND k.id = e.id AND k.id = ANY ($4)`,
      [accountId, JSON.stringify(ends), now, ends.map(({ id }) => id)],
    );
  }

  private unended(sql: Sql, actor: Actor, p: Parameters, which: string, now: Date): Promise<Key[]> {
    const where = `k.account_id = ${p.add(actor.accountId)} AND ${notFinalSql(p.add(now))}`;
    return this.select(sql, actor, p, `${where} AND ${which} ORDER BY k.position`);
  }

  private async select(sql: Sql, actor: Actor, p: Parameters, rest: string): Promise<Key[]> {
    const rows = await sql.query<Row>(
      `SELECT ${KEY_COLUMNS}, k.position, k.name, k.type, k.key_preview AS "keyPreview",
         k.created_at AS "createdAt", k.updated_at AS "updatedAt", k.rotated_from AS "rotatedFrom",
         k.rotation, k.rotate_at AS "rotateAt", k.claimed_by AS "claimedBy", k.shown_to AS "shownTo",
         ${await lastUseSql(sql, p)} AS "lastUsedAt", (SELECT name FROM members WHERE id = l.owner_id) AS "ownerName",
         ${sharedRightsColumn(actor.userId, p)}
       FROM ${KEY_TABLES}
       WHERE ${rest}`,
      p.values,
    );
    return rows.map((row) => ({
      ...row,
      ...inForce(row),
      rotation: row.rotation && { ...row.rotation, nextAt: row.rotateAt },
    }));
  }
}

function ownPermissions(settings: KeySettings): readonly string[] {
  return settings.permissionSet === null ? settings.permissions : [];
}

/** The next rotation has a column of its own, for the job's index. */
function scheduleColumns(settings: KeySettings): {
  rotation: StoredSchedule | null;
  rotateAt: Date | null;
} {
  if (settings.rotation === null) return { rotation: null, rotateAt: null };
  const { nextAt, ...rotation } = settings.rotation;
  return { rotation, rotateAt: nextAt };
}
