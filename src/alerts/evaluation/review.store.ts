import { Injectable } from '@nestjs/common';
import { lastUseSql } from '../../audit/last-use.js';
import { Database, type Transaction } from '../../database/database.js';
import { Parameters } from '../../database/parameters.js';
import { keyStatusSql } from '../../keys/key-status.js';
import { TRAFFIC_TYPES } from '../alert-types.js';
import { RULE_TABLES, ruleSql } from '../rules/alert-rules.js';
import type { ReviewedKey } from './review.js';

export interface DueReview {
  readonly keyId: string;
  readonly accountId: string;
}

const QUEUE_NOW = `ON CONFLICT (key_id) DO UPDATE SET due_at = excluded.due_at
  WHERE key_reviews.due_at > excluded.due_at`;

/** The queue of keys to look at. An account's rows are written only under that account's lock. */
@Injectable()
export class ReviewStore {
  constructor(private readonly database: Database) {}

  /** With their lineages: rules are shared there, and a successor's fate ends its old key's alert. */
  async queue(tx: Transaction, keyIds: readonly string[], now: Date): Promise<void> {
    await tx.query(
      `INSERT INTO key_reviews (key_id, account_id, due_at)
       SELECT k.id, k.account_id, $2 FROM api_keys k
       WHERE k.lineage_id = ANY (ARRAY(SELECT lineage_id FROM api_keys WHERE id = ANY ($1)))
         AND (k.revoked_at IS NULL
           OR (SELECT true FROM alerts WHERE key_id = k.id AND status <> 'resolved' LIMIT 1))
       ${QUEUE_NOW}`,
      [keyIds, now],
    );
  }

  async accountsWithEditedRules(): Promise<string[]> {
    const rows = await this.database.query<{ id: string }>(
      'SELECT account_id AS id FROM account_alert_rules WHERE review_after IS NOT NULL',
    );
    return rows.map(({ id }) => id);
  }

  /** Queues the next keys of an account whose rules were edited. */
  async queueNextOf(tx: Transaction, accountId: string, now: Date, limit: number): Promise<void> {
    await tx.query(
      `WITH next AS (
         SELECT id, account_id, position, revoked_at FROM api_keys
         WHERE account_id = $1
           AND position > (SELECT review_after FROM account_alert_rules WHERE account_id = $1)
         ORDER BY position LIMIT $3
       ), queued AS (
         INSERT INTO key_reviews (key_id, account_id, due_at)
         SELECT id, account_id, $2 FROM next WHERE revoked_at IS NULL ${QUEUE_NOW})
       UPDATE account_alert_rules
       SET review_after = (SELECT max(position) FROM next HAVING count(*) = $3) WHERE account_id = $1`,
      [accountId, now, limit],
    );
  }

  /** Newest first, so that a key which has just changed does not wait behind a backlog. */
  due(now: Date, skippedAccounts: readonly string[], limit: number): Promise<DueReview[]> {
    return this.database.transaction(async (tx) => {
      // When many fall due at once the statistics lag, and sorting them all would look cheap.
      await tx.query('SET LOCAL enable_sort = off; SET LOCAL jit = off');
      return tx.query<DueReview>(
        `SELECT key_id AS "keyId", account_id AS "accountId" FROM key_reviews
         WHERE due_at <= $1 AND account_id <> ALL ($2) ORDER BY due_at DESC LIMIT $3`,
        [now, skippedAccounts, limit],
      );
    });
  }

  /** Those of the keys that no other replica has reviewed meanwhile. */
  async load(
    tx: Transaction,
    accountId: string,
    keyIds: readonly string[],
    now: Date,
  ): Promise<ReviewedKey[]> {
    const p = new Parameters([accountId, keyIds, now, TRAFFIC_TYPES]);
    return tx.query<ReviewedKey>(
      `WITH asked AS MATERIALIZED (SELECT * FROM key_reviews WHERE key_id = ANY ($2))
       SELECT k.id, k.name, k.key_preview AS "keyPreview", ${keyStatusSql('$3')} AS status,
         k.created_at AS "createdAt", k.expires_at AS "expiresAt", k.grace_ends_at AS "graceEndsAt",
         ${await lastUseSql(tx, p)} AS "lastUsedAt",
         (SELECT ${keyStatusSql('$3')} FROM api_keys k WHERE k.rotated_from = r.key_id) AS "successorStatus",
         (SELECT coalesce(json_object_agg(type, created_at), '{}') FROM alerts
          WHERE key_id = k.id AND status <> 'resolved' AND type <> ALL ($4)) AS unresolved,
         ${ruleSql('expiringDays')} AS "expiringDays", ${ruleSql('unusedDays')} AS "unusedDays",
         ${ruleSql('disabledTypes')} AS "disabledTypes"
       FROM asked r JOIN api_keys k ON k.id = r.key_id ${RULE_TABLES}
       WHERE r.account_id = $1 AND r.due_at <= $3`,
      p.values,
    );
  }

  /** A key with nothing ahead leaves the queue until it is changed. */
  async reschedule(
    tx: Transaction,
    next: readonly { keyId: string; at: Date | null }[],
  ): Promise<void> {
    const idle = next.filter(({ at }) => at === null).map(({ keyId }) => keyId);
    const ahead = next.filter(({ at }) => at !== null);
    await tx.query(
      `WITH done AS (DELETE FROM key_reviews WHERE key_id = ANY ($1))
       UPDATE key_reviews r SET due_at = next.at
       FROM unnest($2::text[], $3::timestamptz[]) next (key_id, at)
       WHERE r.key_id = next.key_id AND r.key_id = ANY ($2)`,
      [idle, ahead.map(({ keyId }) => keyId), ahead.map(({ at }) => at)],
    );
  }
}
