import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { looksLike } from '../accounts/core/member-token.js';
import { ACCOUNT_STAMP, PLAN_COLUMNS } from '../accounts/core/plan-rows.js';
import { type PlanColumns, planInForce } from '../accounts/core/plan-terms.js';
import { AddressList } from '../common/addresses/address-range.js';
import { Batcher } from '../common/async/batcher.js';
import { ON_PRIMARY } from '../database/on-primary.js';
import { arrayOf } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { type Column, column, type Statement, statement } from '../database/statement.js';
import { endpointPatterns } from '../keys/key-bounds.js';
import { type GrantColumns, inForce, KEY_COLUMNS, KEY_TABLES } from '../keys/key-rows.js';
import type { Key } from '../keys/key.js';
import { underCeiling } from '../permissions/plan-ceiling.js';
import { MEMBER_MAY_USE } from '../sharing/personal-token.store.js';
import type { KeySnapshot } from './key-snapshot.js';

const SNAPSHOT_COLUMNS = `${KEY_COLUMNS}, k.stamp::text, ${ACCOUNT_STAMP}::text AS "accountStamp",
  a.suspended AS "accountSuspended", a.is_operator AS "inOperatorAccount",
  a.external_id AS "externalId", a.billing_anchor AS "billingAnchor", ${PLAN_COLUMNS}, l.quota`;

const LOAD = statement({
  name: 'load keys',
  text: `
    SELECT row_to_json(found) AS snapshot FROM unnest($1::text[]) digest, LATERAL (
      SELECT digest, ${SNAPSHOT_COLUMNS}, NULL AS "userId",
        k.rotated_to IS NOT NULL AND k.rotation IS NOT NULL AND coalesce((
          SELECT (k.rotation ->> 'selfClaim')::bool AND next.claim = 'open' AND next.revoked_at IS NULL
          FROM api_keys next WHERE next.id = k.rotated_to), false) AS "mayClaim"
      FROM ${KEY_TABLES} WHERE k.secret_hash = decode(digest, 'base64') LIMIT 1
    ) found WHERE ${ON_PRIMARY}`,
  row: { snapshot: column.json<Row>() },
});

/** Apart from `LOAD`, so that keys pay nothing for the tables that only a token needs. */
const LOAD_TOKENS = statement({
  name: 'load tokens',
  text: `
    SELECT row_to_json(found) AS snapshot FROM unnest($1::text[]) digest, LATERAL (
      SELECT digest, ${SNAPSHOT_COLUMNS}, m.id AS "userId", false AS "mayClaim",
        least(t.expires_at, k.expires_at) AS "endsAt", t.revoked_at IS NULL AND ${MEMBER_MAY_USE} AS backed
      FROM ${KEY_TABLES}
        JOIN personal_tokens t ON t.key_id = k.id JOIN members m ON m.id = t.member_id
      WHERE t.token_hash = decode(digest, 'base64') LIMIT 1
    ) found WHERE ${ON_PRIMARY}`,
  row: { snapshot: column.json<TokenRow>() },
});

type Time = 'expiresAt' | 'revokedAt' | 'graceEndsAt';
/** It comes as JSON, which is read far faster than thirty columns. */
type Row = Omit<
  KeySnapshot,
  Time | 'limits' | 'addresses' | 'endpoints' | 'firstUse' | 'plan' | 'permissionsInPlan'
> &
  PlanColumns &
  Record<Time, string | null> &
  GrantColumns &
  Pick<Key, 'claim'>;
type TokenRow = Row & { endsAt: string; backed: boolean };

/** Not a character of base64. */
const TOKEN_MARK = '*';

/** Names a secret in the cache, and tells the loader where to look for it. */
export function digestOf(secret: string): string {
  const digest = hash('sha256', secret, 'base64');
  return looksLike('personal', secret) ? TOKEN_MARK + digest : digest;
}

/** Reads keys and personal tokens by their digest. What it returns was read after it was asked for. */
@Injectable()
export class KeyLoaderService {
  private readonly keys = this.batched(LOAD, snapshotOf);
  private readonly tokens = this.batched(LOAD_TOKENS, (row: TokenRow) => snapshotOf(standIn(row)));

  constructor(private readonly pool: RequestPool) {}

  load(digest: string): Promise<KeySnapshot | null> {
    return digest.startsWith(TOKEN_MARK) ? this.loadToken(digest) : this.keys.add(digest);
  }

  /** An imported key may have any form, a token's too. */
  private async loadToken(digest: string): Promise<KeySnapshot | null> {
    const plain = digest.slice(TOKEN_MARK.length);
    const found = (await this.tokens.add(plain)) ?? (await this.keys.add(plain));
    return found && { ...found, digest };
  }

  private batched<Found extends Row>(
    query: Statement<{ snapshot: Column<Found> }>,
    read: (row: Found) => KeySnapshot,
  ): Batcher<string, KeySnapshot | null> {
    return new Batcher(async (digests) => {
      const lines = await this.pool.lines(query, [arrayOf([...new Set(digests)])]);
      const rows = lines.map((line) => JSON.parse(line) as Found);
      const found = new Map(rows.map((row) => [row.digest, read(row)]));
      return digests.map((digest) => found.get(digest) ?? null);
    });
  }
}

/** A token is its key, with an end of its own. */
function standIn({ endsAt, backed, ...key }: TokenRow): Row {
  return {
    ...key,
    expiresAt: endsAt,
    revokedReason: key.revokedReason ?? (backed ? null : 'manual'),
  };
}

const NONE: readonly string[] = [];

/** Field by field, so that all snapshots have one shape: a spread of the row is far slower to read. */
function snapshotOf(row: Row): KeySnapshot {
  const { permissions, limits } = inForce(row);
  const plan = planInForce(row);
  const [anyAddress, anyEndpoint] = [
    row.allowedIps.length === 0,
    row.allowedEndpoints.length === 0,
  ];
  return {
    id: row.id,
    digest: row.digest,
    stamp: row.stamp,
    accountId: row.accountId,
    accountStamp: row.accountStamp,
    accountSuspended: row.accountSuspended,
    inOperatorAccount: row.inOperatorAccount,
    externalId: row.externalId,
    billingAnchor: row.billingAnchor,
    plan,
    quota: row.quota,
    lineageId: row.lineageId,
    ownerId: row.ownerId,
    actsFor: row.actsFor,
    userId: row.userId,
    firstUse: row.claim === 'open' && row.userId === null,
    mayClaim: row.mayClaim,
    environment: row.environment,
    enabled: row.enabled,
    issued: row.issued,
    expiresAt: dateOf(row.expiresAt),
    revokedAt: dateOf(row.revokedAt),
    revokedReason: row.revokedReason,
    rotatedTo: row.rotatedTo,
    graceEndsAt: dateOf(row.graceEndsAt),
    permissions,
    permissionsInPlan: underCeiling(permissions, plan?.permissions ?? null),
    limits,
    metadata: row.metadata,
    allowedIps: anyAddress ? NONE : row.allowedIps,
    allowedEndpoints: anyEndpoint ? NONE : row.allowedEndpoints,
    addresses: anyAddress ? null : new AddressList(row.allowedIps),
    endpoints: anyEndpoint ? null : endpointPatterns(row.allowedEndpoints),
  };
}

function dateOf(time: string | null): Date | null {
  return time === null ? null : new Date(time);
}
