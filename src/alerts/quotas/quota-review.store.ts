import { Injectable } from '@nestjs/common';
import { tallyByKey, UNFOLDED } from '../../audit/record-sql.js';
import { LessThanOrEqual } from 'typeorm';
import { HOUR_MS } from '../../common/clock.js';
import type { Sql, Transaction } from '../../database/database.js';
import { column, type RowOf, statement } from '../../database/statement.js';
import type { KeyQuota } from '../../keys/key-quota.js';
import { type OptionalType, QUOTA_TYPES, type QuotaType } from '../alert-types.js';
import { RULE_TABLES, ruleSql } from '../rules/alert-rules.store.js';
import type { RaisedFigures } from './quota-alerts.js';
import { QuotaReview } from './quota-review.entity.js';

/** A request's cost can be settled for an hour, and roll-ups start on the hour. */
const LOOK_BACK_MS = 2 * HOUR_MS;

const WAITING = tallyByKey({
  measures: 'sum(count) AS requests',
  where: `at > $1 AND ${UNFOLDED}`,
});

/**
 * Quotas with recent traffic that seem to lack an alert, judged by the limit at their latest
 * request. An account's quota is laid on its busiest live key. OFFSET 0 keeps each look-up on its index.
 */
const SUSPECTS = statement({
  name: 'quotas that may need an alert',
  text: `WITH traffic AS (
      SELECT key_id, sum(requests) AS requests FROM (
        SELECT key_id, requests FROM usage_rollups WHERE grain = 'hour' AND start > $1
        UNION ALL
        SELECT key_id, requests FROM (${WAITING}) waiting
      ) parts GROUP BY key_id
    ), holders AS (
      SELECT DISTINCT ON (k.account_id, holder) k.account_id, holder, t.key_id,
        nullif(holder, k.account_id) AS lineage_id
      FROM traffic t, LATERAL (
        SELECT k.account_id, k.lineage_id, l.quota FROM api_keys k
          JOIN key_lineages l ON l.id = k.lineage_id
        WHERE k.id = t.key_id AND k.environment = 'live' OFFSET 0) k,
        unnest(ARRAY[k.account_id, CASE WHEN k.quota IS NOT NULL THEN k.lineage_id END]) holder
      WHERE holder IS NOT NULL ORDER BY k.account_id, holder, t.requests DESC
    )
    SELECT DISTINCT k.account_id AS "accountId", k.key_id AS "keyId", k.lineage_id IS NULL AS "ofAccount"
    FROM holders k ${RULE_TABLES}
      LEFT JOIN credit_balances b ON b.account_id = k.holder,
      LATERAL (
        SELECT id, overage, quota_limit + from_credits + coalesce(b.balance, 0) AS available,
          greatest(0, quota_limit - included) + coalesce(b.balance, 0) AS remaining
        FROM quota_periods WHERE id > k.holder || '/' AND id < k.holder || '0'
          AND starts_at <= $2 AND (ends_at IS NULL OR ends_at > $2) OFFSET 0) q,
      LATERAL (VALUES
        ('quota_low', q.available > 0
          AND q.available - q.remaining >= ${ruleSql('quotaUsage')}::numeric * q.available),
        ('quota_exhausted', q.remaining = 0 AND (q.available > 0 OR q.overage = 0))
      ) rule (type, holds)
    WHERE rule.holds AND NOT ${ruleSql('disabledTypes')} ? rule.type
      AND (SELECT true FROM alerts WHERE type = rule.type AND subject = q.id AND resolved_at IS NULL) IS NULL`,
  row: { accountId: column.text, keyId: column.text, ofAccount: column.boolean },
});

const KEY_QUOTAS = statement({
  name: 'quotas and alert rules of keys',
  text: `SELECT k.id, k.name, k.lineage_id AS "lineageId", l.quota,
      ${ruleSql('quotaUsage')} AS "quotaUsage", ${ruleSql('disabledTypes')} AS "disabledTypes"
    FROM api_keys k JOIN key_lineages l ON l.id = k.lineage_id ${RULE_TABLES}
    WHERE k.id = ANY ($1) AND (SELECT true FROM api_keys s WHERE s.lineage_id = k.lineage_id
      AND s.revoked_at IS NULL AND (s.expires_at IS NULL OR s.expires_at > $2) LIMIT 1)`,
  row: {
    id: column.text,
    name: column.text,
    lineageId: column.text,
    quota: column.json<KeyQuota>().orNull,
    quotaUsage: column.json<number>(),
    disabledTypes: column.json<OptionalType[]>(),
  },
});

const UNRESOLVED = statement({
  name: 'unresolved quota alerts',
  text: `SELECT type, subject, key_id AS "keyId", details FROM alerts
    WHERE account_id = $1 AND resolved_at IS NULL AND type = ANY ($2)`,
  row: {
    type: column.oneOf<QuotaType>(),
    subject: column.text,
    keyId: column.text,
    details: column.json<RaisedFigures & { quota: 'account' | 'key' }>(),
  },
});

const HASTEN_PLAN = statement({
  name: 'hasten the quota reviews of a plan',
  text: `UPDATE quota_reviews r SET due_at = $2 FROM accounts a
    WHERE a.id = r.account_id AND a.plan = $1`,
});

/** A quota: that of the key's account, or the key's own. */
export type QuotaRef = Pick<RowOf<typeof SUSPECTS.row>, 'keyId' | 'ofAccount'>;

@Injectable()
export class QuotaReviewStore {
  async suspects(tx: Transaction, now: Date): Promise<RowOf<typeof SUSPECTS.row>[]> {
    // Compiling this statement would take longer than running it.
    await tx.command('SET LOCAL jit = off');
    return tx.run(SUSPECTS, [new Date(now.getTime() - LOOK_BACK_MS), now]);
  }

  /** Leaves out a key that has ended together with all of its successors. */
  keyQuotas(sql: Sql, keyIds: string[], now: Date): Promise<RowOf<typeof KEY_QUOTAS.row>[]> {
    return sql.run(KEY_QUOTAS, [keyIds, now]);
  }

  unresolved(sql: Sql, accountId: string): Promise<RowOf<typeof UNRESOLVED.row>[]> {
    return sql.run(UNRESOLVED, [accountId, QUOTA_TYPES]);
  }

  async due(sql: Sql, now: Date, limit: number): Promise<string[]> {
    const reviews = await sql
      .repository(QuotaReview)
      .find({ where: { dueAt: LessThanOrEqual(now) }, order: { dueAt: 'ASC' }, take: limit });
    return reviews.map(({ accountId }) => accountId);
  }

  async schedule(tx: Transaction, accountId: string, dueAt: Date | null): Promise<void> {
    await tx.repository(QuotaReview).upsert({ accountId, dueAt }, ['accountId']);
  }

  async drop(tx: Transaction, accountId: string): Promise<void> {
    await tx.repository(QuotaReview).delete({ accountId });
  }

  /** It does nothing for an account that has no quota alert. */
  async hasten(tx: Transaction, accountId: string, now: Date): Promise<void> {
    await tx.repository(QuotaReview).update({ accountId }, { dueAt: now });
  }

  async hastenPlan(tx: Transaction, plan: string, now: Date): Promise<void> {
    await tx.run(HASTEN_PLAN, [plan, now]);
  }
}
