// Generated from the OpenAPI document: see sdk/generator. Do not edit.

import type { CallOptions, Upload } from '../core/call.js';
import type { Paged } from '../core/paged.js';
import { Resource } from '../core/resource.js';
import type {
  CreateReportInput,
  ComplianceReport,
  EndpointUsage,
  UsagePoint,
  AuditLogView,
} from './compliance-reports.js';
import type { AlertRulesView, AlertRulesInput } from './alert-rules.js';
import type { QuotaUse } from './usage.js';
import type { AuditLogList } from './audit-logs.js';

export class ApiKeysResource extends Resource {
  /**
   * Issue a key. Every field is optional. The secret is in this answer only. **Scope:**
   * `keys.create`.
   */
  create(body: CreateKeyInput = {}, options?: CallOptions): Promise<IssuedKeyView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys', body, repeatable: true },
      options,
    );
  }

  /** List, search and sort keys. **Scope:** `keys.read`. */
  list(query: ListKeysQuery = {}, options?: CallOptions): Paged<KeyList, KeyView> {
    return this.transport.list(
      'apiKeys',
      { method: 'GET', path: '/api/v1/api-keys', query },
      options,
    );
  }

  /** Read a key. **Scope:** `keys.read`. Needs the `read` right on the key. */
  retrieve(id: string, options?: CallOptions): Promise<KeyView> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}', ids: { id } },
      options,
    );
  }

  /** Read the calling key. For a calling key. */
  self(options?: CallOptions): Promise<KeyView> {
    return this.transport.json({ method: 'GET', path: '/api/v1/api-keys/self' }, options);
  }

  /**
   * Read what is left of the calling key's quota and of its account's. It spends no quota. For
   * a calling key.
   */
  ownQuota(options?: CallOptions): Promise<QuotaUse> {
    return this.transport.json({ method: 'GET', path: '/api/v1/api-keys/self/quota' }, options);
  }

  /**
   * Find the key that has a secret. It finds imported and ended keys too, and does not count as
   * a use of the key. **Scope:** `keys.read`.
   */
  lookup(body: LookupKeyInput, options?: CallOptions): Promise<KeyView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/lookup', body, repeatable: true },
      options,
    );
  }

  /**
   * Revoke, disable or enable up to 1,000 keys. All or nothing. It needs the scope and the
   * right on each key that the single call needs, and writes the same audit entries. **Scope:**
   * `keys.update` or `keys.delete`.
   */
  bulk(body: BulkKeysInput, options?: CallOptions): Promise<BulkKeysResult> {
    return this.transport.json({ method: 'POST', path: '/api/v1/api-keys/bulk', body }, options);
  }

  /**
   * Edit, disable or enable a key. Only the fields sent change. The very next request sees
   * them. **Scope:** `keys.update`. Needs the `manage` right on the key.
   */
  update(id: string, body: UpdateKeyInput = {}, options?: CallOptions): Promise<KeyView> {
    return this.transport.json(
      { method: 'PATCH', path: '/api/v1/api-keys/{id}', ids: { id }, body },
      options,
    );
  }

  /**
   * Revoke a key for good. The key and its history stay readable. Repeating the call is
   * harmless. **Scope:** `keys.delete`. Needs the `delete` right on the key.
   */
  delete(id: string, options?: CallOptions): Promise<KeyView> {
    return this.transport.json(
      { method: 'DELETE', path: '/api/v1/api-keys/{id}', ids: { id }, repeatable: true },
      options,
    );
  }

  /**
   * Replace a key with a successor. The old key works until its grace period ends. **Scope:**
   * `keys.rotate`. Needs the `rotate` right on the key.
   */
  rotate(id: string, body: RotateInput = {}, options?: CallOptions): Promise<IssuedKeyView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/{id}/rotate', ids: { id }, body, repeatable: true },
      options,
    );
  }

  /**
   * Issue a pending successor's secret. Until the secret is first used, another claim replaces
   * it. **Scope:** `keys.rotate`. Needs the `rotate` right on the key.
   */
  claim(id: string, options?: CallOptions): Promise<IssuedKeyView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/{id}/claim', ids: { id } },
      options,
    );
  }

  /**
   * Claim the calling key's successor. Needs `rotation.selfClaim` on the calling key. For a
   * calling key.
   */
  claimOwn(options?: CallOptions): Promise<IssuedKeyView> {
    return this.transport.json({ method: 'POST', path: '/api/v1/api-keys/self/claim' }, options);
  }

  /**
   * Check a key that your own code was given. Decides, counts and records one request for the
   * key in the body. A decided case is always 200: read `valid`. The caller is not limited or
   * logged here. It sees the keys of its own account; a live key of the operator's account sees
   * all, and a test key only test keys. **Scope:** `keys.verify`. For a calling key.
   */
  verify(body: VerifyInput, options?: CallOptions): Promise<Verification> {
    return this.transport.json({ method: 'POST', path: '/api/v1/verify', body }, options);
  }

  /**
   * Revoke a key that you have found. Needs no key of your own. Limited to 30 a minute for each
   * address.
   */
  reportLeak(body: LeakInput, options?: CallOptions): Promise<LeakReceipt> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/leaks', body, repeatable: true, public: true },
      options,
    );
  }

  /** Read a key's usage. **Scope:** `usage.read`. Needs the `read` right on the key. */
  usage(id: string, query: GetKeyUsageQuery = {}, options?: CallOptions): Promise<KeyUsage> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}/usage', ids: { id }, query },
      options,
    );
  }

  /**
   * Compare the scopes that a key holds with those that it used. **Scope:** `usage.read`. Needs
   * the `read` right on the key.
   */
  recommendation(
    id: string,
    query: GetKeyRecommendationQuery = {},
    options?: CallOptions,
  ): Promise<Recommendation> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}/recommendation', ids: { id }, query },
      options,
    );
  }

  /**
   * See which recent requests an edit would have refused. It takes the body of an edit, and
   * changes nothing. **Scope:** `usage.read`. Needs the `read` right on the key.
   */
  preview(
    id: string,
    { period, ...body }: PreviewKeyUpdateParams = {},
    options?: CallOptions,
  ): Promise<ChangePreview> {
    return this.transport.json(
      {
        method: 'POST',
        path: '/api/v1/api-keys/{id}/preview',
        ids: { id },
        query: { period },
        body,
        repeatable: true,
      },
      options,
    );
  }

  /**
   * Read what is left of a key's quota and of its account's. **Scope:** `usage.read`. Needs the
   * `read` right on the key.
   */
  quota(id: string, options?: CallOptions): Promise<QuotaUse> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}/quota', ids: { id } },
      options,
    );
  }

  /**
   * List a key's changes and requests. **Scope:** `audit.read`. Needs the `read` right on the
   * key.
   */
  auditLogs(
    id: string,
    query: ListKeyAuditLogsQuery = {},
    options?: CallOptions,
  ): Paged<AuditLogList, AuditLogView> {
    return this.transport.list(
      'logs',
      { method: 'GET', path: '/api/v1/api-keys/{id}/audit-logs', ids: { id }, query },
      options,
    );
  }

  /**
   * Share a key with members. All or nothing. Shares carry over to the key's successors.
   * **Scope:** `keys.share`. Needs the `manage` right on the key.
   */
  share(id: string, body: ShareInput, options?: CallOptions): Promise<ShareList> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/{id}/share', ids: { id }, body },
      options,
    );
  }

  /**
   * List a key's owner and shares. **Scope:** `keys.read` or `keys.share`. Needs the `read`
   * right on the key.
   */
  listShares(id: string, options?: CallOptions): Promise<ShareList> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}/share', ids: { id } },
      options,
    );
  }

  /**
   * End a member's share. Their personal tokens for the key end with it. Repeating the call is
   * harmless. **Scope:** `keys.share`. Needs the `manage` right on the key.
   */
  unshare(id: string, userId: string, options?: CallOptions): Promise<ShareList> {
    return this.transport.json(
      { method: 'DELETE', path: '/api/v1/api-keys/{id}/share/{userId}', ids: { id, userId } },
      options,
    );
  }

  /**
   * Give a key to another member. The old owner keeps no access. The secret stays as it is.
   * **Scope:** `keys.share`. Needs the `delete` right on the key.
   */
  transfer(id: string, body: TransferInput, options?: CallOptions): Promise<KeyView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/{id}/transfer', ids: { id }, body },
      options,
    );
  }

  /**
   * Get a personal stand-in for a key. It has the key's rights and limits on the guarded API
   * only, and its requests are logged under the key with your id. **Scope:** `keys.read`. Needs
   * the `use` right on the key. For a signed-in member.
   */
  createToken(
    id: string,
    body: TokenInput = {},
    options?: CallOptions,
  ): Promise<PersonalTokenView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/{id}/tokens', ids: { id }, body, repeatable: true },
      options,
    );
  }

  /**
   * Read the alert rules in force for a key. **Scope:** `alerts.read`. Needs the `read` right
   * on the key.
   */
  alertRules(id: string, options?: CallOptions): Promise<AlertRulesView> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/api-keys/{id}/alert-rules', ids: { id } },
      options,
    );
  }

  /**
   * Edit the alert rules of a key and its successors. `null` makes a rule follow the account's
   * again. **Scope:** `alerts.manage`. Needs the `manage` right on the key.
   */
  updateAlertRules(
    id: string,
    body: AlertRulesInput = {},
    options?: CallOptions,
  ): Promise<AlertRulesView> {
    return this.transport.json(
      { method: 'PATCH', path: '/api/v1/api-keys/{id}/alert-rules', ids: { id }, body },
      options,
    );
  }

  /**
   * Import keys that customers already have. Takes JSON, JSON Lines, or CSV whose header row
   * names the fields of a row: at most 50,000 rows and 20 MB. All or nothing, with errors by
   * row. Keys already present are skipped, so a repeat is harmless. **Scope:** `admin.*`. For
   * the operator's account only. Not for test keys.
   */
  importKeys({ dryRun, ...body }: ImportKeysParams, options?: CallOptions): Promise<ImportResult> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/api-keys/import', query: { dryRun }, body },
      options,
    );
  }

  /**
   * Import keys that customers already have. Takes JSON, JSON Lines, or CSV whose header row
   * names the fields of a row: at most 50,000 rows and 20 MB. All or nothing, with errors by
   * row. Keys already present are skipped, so a repeat is harmless. **Scope:** `admin.*`. For
   * the operator's account only. Not for test keys.
   */
  importCsv(
    content: Upload,
    query: ImportKeysQuery = {},
    options?: CallOptions,
  ): Promise<ImportResult> {
    return this.transport.json(
      {
        method: 'POST',
        path: '/api/v1/api-keys/import',
        upload: { type: 'text/csv', content },
        query,
      },
      options,
    );
  }

  /**
   * Make and store a report on a period. **Scope:** `compliance.create`. Not for test keys. For
   * admins and auditors.
   */
  generateComplianceReport(
    body: CreateReportInput,
    options?: CallOptions,
  ): Promise<ComplianceReport> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/compliance-reports', body, repeatable: true },
      options,
    );
  }
}

export interface CreateKeyInput {
  /** Need not be unique. */
  name?: string;
  /** Sending these detaches the permission set. */
  permissions?: readonly string[];
  /** A set to follow, in place of `permissions`. Null detaches it and keeps its scopes. */
  permissionSet?: string | null;
  /** IPv4, IPv6 and CIDR. Empty means any address. */
  allowedIps?: readonly string[] | null;
  /** Such as `GET /api/v1/transactions/*`. Empty means any. */
  allowedEndpoints?: readonly string[] | null;
  /** Requests a minute. By default 1,000 live and 100 test. */
  rateLimit?: number;
  /** Null follows `rateLimit`, 50 times over. */
  rateLimitPerHour?: number | null;
  /** Requests a second. Null follows `rateLimit`. */
  burstLimit?: number | null;
  /**
   * Must be ahead. Null never expires, which a restricted key may not. ISO 8601 with an offset,
   * or a date for the end of that UTC day.
   */
  expiresAt?: Date | string | null;
  /** False disables the key until it is enabled again. */
  enabled?: boolean;
  /** Your own JSON: up to 8 KB and 8 levels. Replaced as a whole. */
  metadata?: Record<string, unknown> | null;
  /** Rotates the key on a schedule. Fields left out keep their value; null ends it. */
  rotation?: ScheduleInput | null;
  /** The units that this key and its successors may spend. Null for no quota of its own. */
  quota?: KeyQuotaSetting | null;
  /** By default `production` or `test`, by the caller's environment. */
  type?: 'production' | 'test' | 'restricted';
  /** Follows `type`. A restricted key takes the caller's by default. */
  environment?: 'live' | 'test';
}

export interface ScheduleInput {
  /** Days between rotations. 90 by default. */
  intervalDays?: number;
  /** Days that the old key goes on working. 7 by default. */
  gracePeriodDays?: number;
  /**
   * The next rotation. One interval ahead by default. ISO 8601 with an offset, or a date for
   * the start of that UTC day.
   */
  nextAt?: Date | string;
  /** Lets the old key claim its successor. */
  selfClaim?: boolean;
  /** Starts the grace period at the claim, not when the rotation is due. */
  waitForClaim?: boolean;
}

export interface KeyQuotaSetting {
  /** Units in each period. */
  limit: number;
  /** A `total` quota never resets. */
  period: 'day' | 'week' | 'month' | 'total';
}

export interface IssuedKeyView {
  id: string;
  keyPreview: string | null;
  name: string;
  type: 'production' | 'test' | 'restricted';
  environment: 'live' | 'test';
  status: 'active' | 'disabled' | 'pending' | 'rotating' | 'expired' | 'revoked';
  /** The scopes granted. The account's plan may allow fewer. */
  permissions: string[];
  permissionSet: string | null;
  allowedIps: string[];
  allowedEndpoints: string[];
  /** Requests a minute. */
  rateLimit: number;
  rateLimitPerHour: number;
  /** Requests a second. */
  burstLimit: number;
  /** The limits that were not set, and so follow `rateLimit`. */
  followingLimits: ('rateLimitPerHour' | 'burstLimit')[];
  quota: KeyQuotaSettingAnswer | null;
  expiresAt: string | null;
  createdAt: string;
  /** Set on an imported key. It equals `createdAt` if the real age is unknown. */
  importedAt: string | null;
  updatedAt: string;
  /** Its last admitted request. */
  lastUsedAt: string | null;
  revokedAt: string | null;
  revokedReason: 'manual' | 'rotated' | 'expired' | 'leaked' | null;
  enabled: boolean;
  rotation: Schedule | null;
  rotatedFrom: string | null;
  rotatedTo: string | null;
  graceEndsAt: string | null;
  ownerId: string;
  ownerName: string;
  /** What the caller may do with this key. */
  access: ('read' | 'use' | 'rotate' | 'manage' | 'delete')[];
  metadata: Record<string, unknown>;
  /** The secret. It is in this answer and never again. */
  key: string;
  /** Defaults that may surprise. */
  warnings: string[];
}

export interface KeyQuotaSettingAnswer {
  /** Units in each period. */
  limit: number;
  /** A `total` quota never resets. */
  period: 'day' | 'week' | 'month' | 'total';
}

export interface Schedule {
  intervalDays: number;
  gracePeriodDays: number;
  nextAt: string;
  selfClaim: boolean;
  waitForClaim: boolean;
}

export interface ListKeysQuery {
  /** The most items to return. 100 by default. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string;
  /** Only keys with this status. */
  status?: 'active' | 'disabled' | 'pending' | 'rotating' | 'expired' | 'revoked';
  /** Only keys of this type. */
  type?: 'production' | 'test' | 'restricted';
  /** Only keys that this member owns. */
  ownerId?: string;
  /**
   * Part of a name, preview or metadata value, whatever its letter case and accents, or a whole
   * id.
   */
  search?: string;
  /** Only keys that cover this scope, by a wildcard or a set too. */
  permission?: string;
  /** A leading `-` reverses the order. By default the key added last comes first. */
  sort?:
    | 'name'
    | '-name'
    | 'createdAt'
    | '-createdAt'
    | 'expiresAt'
    | '-expiresAt'
    | 'lastUsedAt'
    | '-lastUsedAt';
  /** Adds `total`, which takes a count of every key that matches. */
  includeTotal?: boolean;
  /** Only keys not used, or never used since their creation or import, for this many days. */
  unusedDays?: number;
  /** Only keys that will expire within this many days and have no successor. */
  expiringDays?: number;
}

export interface KeyList {
  /** Null on the last page. */
  nextCursor: string | null;
  apiKeys: KeyView[];
  /** With `includeTotal`: the keys that match, on all pages. */
  total?: number;
}

export interface KeyView {
  id: string;
  keyPreview: string | null;
  name: string;
  type: 'production' | 'test' | 'restricted';
  environment: 'live' | 'test';
  status: 'active' | 'disabled' | 'pending' | 'rotating' | 'expired' | 'revoked';
  /** The scopes granted. The account's plan may allow fewer. */
  permissions: string[];
  permissionSet: string | null;
  allowedIps: string[];
  allowedEndpoints: string[];
  /** Requests a minute. */
  rateLimit: number;
  rateLimitPerHour: number;
  /** Requests a second. */
  burstLimit: number;
  /** The limits that were not set, and so follow `rateLimit`. */
  followingLimits: ('rateLimitPerHour' | 'burstLimit')[];
  quota: KeyQuotaSettingAnswer | null;
  expiresAt: string | null;
  createdAt: string;
  /** Set on an imported key. It equals `createdAt` if the real age is unknown. */
  importedAt: string | null;
  updatedAt: string;
  /** Its last admitted request. */
  lastUsedAt: string | null;
  revokedAt: string | null;
  revokedReason: 'manual' | 'rotated' | 'expired' | 'leaked' | null;
  enabled: boolean;
  rotation: Schedule | null;
  rotatedFrom: string | null;
  rotatedTo: string | null;
  graceEndsAt: string | null;
  ownerId: string;
  ownerName: string;
  /** What the caller may do with this key. */
  access: ('read' | 'use' | 'rotate' | 'manage' | 'delete')[];
  metadata: Record<string, unknown>;
}

export interface LookupKeyInput {
  /** The whole secret. */
  key: string;
}

export interface BulkKeysInput {
  /** What to do to each key. */
  action: 'revoke' | 'disable' | 'enable';
  /** The ids of the keys. */
  ids: readonly string[];
}

export interface BulkKeysResult {
  /** How many of the keys were not in that state already. */
  changed: number;
}

export interface UpdateKeyInput {
  /** Need not be unique. */
  name?: string;
  /** Sending these detaches the permission set. */
  permissions?: readonly string[];
  /** A set to follow, in place of `permissions`. Null detaches it and keeps its scopes. */
  permissionSet?: string | null;
  /** IPv4, IPv6 and CIDR. Empty means any address. */
  allowedIps?: readonly string[] | null;
  /** Such as `GET /api/v1/transactions/*`. Empty means any. */
  allowedEndpoints?: readonly string[] | null;
  /** Requests a minute. By default 1,000 live and 100 test. */
  rateLimit?: number;
  /** Null follows `rateLimit`, 50 times over. */
  rateLimitPerHour?: number | null;
  /** Requests a second. Null follows `rateLimit`. */
  burstLimit?: number | null;
  /**
   * Must be ahead. Null never expires, which a restricted key may not. ISO 8601 with an offset,
   * or a date for the end of that UTC day.
   */
  expiresAt?: Date | string | null;
  /** False disables the key until it is enabled again. */
  enabled?: boolean;
  /** Your own JSON: up to 8 KB and 8 levels. Replaced as a whole. */
  metadata?: Record<string, unknown> | null;
  /** Rotates the key on a schedule. Fields left out keep their value; null ends it. */
  rotation?: ScheduleInput | null;
  /** The units that this key and its successors may spend. Null for no quota of its own. */
  quota?: KeyQuotaSetting | null;
}

export interface RotateInput {
  /** Days that the old key goes on working. 7 by default; 0 revokes it at once. */
  gracePeriodDays?: number;
  /**
   * In place of `gracePeriodDays`. At most 30 days ahead. ISO 8601 with an offset, or a date
   * for the end of that UTC day.
   */
  graceEndsAt?: Date | string;
  /**
   * The successor's expiry. By default it has the old key's lifetime, from now. ISO 8601 with
   * an offset, or a date for the end of that UTC day.
   */
  expiresAt?: Date | string | null;
}

export interface VerifyInput {
  /** The key that your client presented. */
  key: string;
  /** The key needs all of these. */
  permissions?: readonly string[] | null;
  /** The key also needs one of these lists, whole. */
  anyScope?: readonly (readonly string[])[] | null;
  /** Which keys to take. By default, the caller's environment. */
  environment?: 'live' | 'test' | 'any' | null;
  /** The method of your client's request. */
  method?: string | null;
  /** Its path as sent, for `allowedEndpoints` and usage. A query may follow. */
  path?: string | null;
  /** Its address, for `allowedIps`. */
  ip?: string | null;
  /** The units of a quota to reserve. 1 by default, and 0 is free. */
  cost?: number | null;
}

export interface Verification {
  /** Serve the request only when this is true. */
  valid: boolean;
  code:
    | 'valid'
    | 'key_missing'
    | 'key_invalid'
    | 'key_revoked'
    | 'key_expired'
    | 'key_disabled'
    | 'account_suspended'
    | 'wrong_environment'
    | 'ip_not_allowed'
    | 'endpoint_not_allowed'
    | 'insufficient_scope'
    | 'not_in_plan'
    | 'rate_limited'
    | 'quota_exceeded';
  /** The HTTP status to give your client. */
  status: number;
  /** What your client should do about a refusal. */
  detail: string | null;
  /** Null, like the next five, for an unknown key. */
  keyId: string | null;
  accountId: string | null;
  /** The member, when a personal token was presented. */
  userId: string | null;
  environment: 'live' | 'test' | null;
  /** The key's scopes, as far as its plan includes them. */
  permissions: string[] | null;
  metadata: Record<string, unknown> | null;
  /** The operator's own id for the account. */
  externalId: string | null;
  /** The name of the account's plan. */
  plan: string | null;
  /** Set when the key is valid or rate-limited. */
  rateLimit: VerifiedLimit | null;
  /** The tighter of the key's quota and the account's, where one applies. */
  quota: VerifiedQuota | null;
  /** Set when the key is valid. Send it to `/usage/outcomes`, and never to your client. */
  receipt: string | null;
  /** The key's limit, quota and rotation headers, in lower case. Add them to your answer. */
  headers: Record<string, string>;
}

export interface VerifiedLimit {
  limit: number;
  remaining: number;
  /** When the window ends, in Unix seconds. */
  reset: number;
}

export interface VerifiedQuota {
  limit: number;
  /** After this request, with the account's credits. */
  remaining: number;
  /** When the period ends, in Unix seconds. Null for `total`. */
  reset: number | null;
}

export interface LeakInput {
  /** The secret that was found. */
  key: string;
}

export interface LeakReceipt {
  /** The same whether or not the key was known. */
  detail: string;
}

export interface GetKeyUsageQuery {
  /** Hours or days back from now, such as `24h` or `30d`. `7d` by default. */
  period?: string;
  /**
   * The start, in place of `period`. ISO 8601 with an offset, or a date for the start of that
   * UTC day.
   */
  from?: Date | string;
  /**
   * The end, included. Now by default. ISO 8601 with an offset, or a date for the end of that
   * UTC day.
   */
  to?: Date | string;
}

export interface KeyUsage {
  /** Null when `from` was given. */
  period: string | null;
  /** Moved out to a whole hour where request records are past retention. */
  from: string;
  /** Included, and moved out like `from`. */
  to: string;
  totalRequests: number;
  successfulRequests: number;
  /** Answered with 400 or above, refusals included. */
  failedRequests: number;
  /** Milliseconds. Null when no answer was seen. */
  averageLatency: number | null;
  /** Busiest first. */
  endpoints: EndpointUsage[];
  /** Milliseconds. Null when no answer was seen. */
  p95Latency: number | null;
  rateLimitedRequests: number;
  statusCodes: Record<string, number>;
  /** The step of `series`. */
  interval: 'minute' | 'hour' | 'day';
  series: UsagePoint[];
  keyId: string;
}

export interface GetKeyRecommendationQuery {
  /** Hours or days back from now, such as `24h` or `90d`. `30d` by default. */
  period?: string;
}

export interface Recommendation {
  /** Admitted requests of the key and its predecessors. */
  requests: number;
  /** Those whose scopes are not on record, since 1.0 recorded them. */
  requestsWithoutScopes: number;
  /** When the first of them came. Null when there is none. */
  observedFrom: string | null;
  /** Busiest first. */
  usedScopes: UsedScope[];
  /** Held, and needed by no request. Empty while any scopes are unknown. */
  unusedScopes: string[];
  /** Where the requests came from: the 1,000 busiest, busiest first. */
  addresses: string[];
  /** The most requests admitted in one minute of the clock. */
  peakPerMinute: number;
  /** A body for `PATCH`. Null with no traffic, or with `requestsWithoutScopes`. */
  suggested: SuggestedGrant | null;
}

export interface UsedScope {
  scope: string;
  requests: number;
  lastUsedAt: string;
}

export interface SuggestedGrant {
  permissions: string[];
}

export interface PreviewKeyUpdateParams {
  /** Need not be unique. */
  name?: string;
  /** Sending these detaches the permission set. */
  permissions?: readonly string[];
  /** A set to follow, in place of `permissions`. Null detaches it and keeps its scopes. */
  permissionSet?: string | null;
  /** IPv4, IPv6 and CIDR. Empty means any address. */
  allowedIps?: readonly string[] | null;
  /** Such as `GET /api/v1/transactions/*`. Empty means any. */
  allowedEndpoints?: readonly string[] | null;
  /** Requests a minute. By default 1,000 live and 100 test. */
  rateLimit?: number;
  /** Null follows `rateLimit`, 50 times over. */
  rateLimitPerHour?: number | null;
  /** Requests a second. Null follows `rateLimit`. */
  burstLimit?: number | null;
  /**
   * Must be ahead. Null never expires, which a restricted key may not. ISO 8601 with an offset,
   * or a date for the end of that UTC day.
   */
  expiresAt?: Date | string | null;
  /** False disables the key until it is enabled again. */
  enabled?: boolean;
  /** Your own JSON: up to 8 KB and 8 levels. Replaced as a whole. */
  metadata?: Record<string, unknown> | null;
  /** Rotates the key on a schedule. Fields left out keep their value; null ends it. */
  rotation?: ScheduleInput | null;
  /** The units that this key and its successors may spend. Null for no quota of its own. */
  quota?: KeyQuotaSetting | null;
  /** Hours or days back from now, such as `24h` or `90d`. `30d` by default. */
  period?: string;
}

export interface ChangePreview {
  /** Admitted requests of the key and its predecessors. */
  requests: number;
  /** Those whose scopes are not on record, since 1.0 recorded them. */
  requestsWithoutScopes: number;
  /** When the first of them came. Null when there is none. */
  observedFrom: string | null;
  wouldRefuse: number;
  /** The 100 busiest, busiest first. */
  reasons: RefusalReason[];
}

export interface RefusalReason {
  code: 'ip_not_allowed' | 'endpoint_not_allowed' | 'insufficient_scope';
  method: string;
  /** The route's pattern. */
  path: string;
  requests: number;
}

export interface ListKeyAuditLogsQuery {
  /** The most items to return. 100 by default. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string;
  /**
   * Only entries from this time on. ISO 8601 with an offset, or a date for the start of that
   * UTC day.
   */
  from?: Date | string;
  /**
   * Only entries up to this time. ISO 8601 with an offset, or a date for the end of that UTC
   * day.
   */
  to?: Date | string;
  /** Oldest first (`asc`) by default. */
  order?: 'asc' | 'desc';
  /** Only this action. */
  action?:
    | 'key.created'
    | 'key.updated'
    | 'key.revoked'
    | 'key.expired'
    | 'key.rotated'
    | 'key.claimed'
    | 'key.shared'
    | 'key.unshared'
    | 'key.transferred'
    | 'key.imported'
    | 'key.token_issued'
    | 'key.token_revoked'
    | 'account.created'
    | 'account.updated'
    | 'plan.created'
    | 'plan.updated'
    | 'plan.deleted'
    | 'credits.granted'
    | 'member.created'
    | 'member.updated'
    | 'member.removed'
    | 'member.invited'
    | 'member.identity_linked'
    | 'member.password_set'
    | 'member.password_reset_requested'
    | 'member.second_factor_enabled'
    | 'member.second_factor_disabled'
    | 'member.second_factor_reset'
    | 'member.second_factor_failed'
    | 'member.recovery_code_used'
    | 'session.created'
    | 'session.ended'
    | 'session.refused'
    | 'portal_link.created'
    | 'alert_rules.updated'
    | 'alert.acknowledged'
    | 'webhook.created'
    | 'webhook.updated'
    | 'webhook.deleted'
    | 'compliance_report.created'
    | 'compliance_report.deleted'
    | 'scope.created'
    | 'permission_set.created'
    | 'permission_set.updated'
    | 'permission_set.deleted'
    | 'master_key.rotated'
    | 'requests.archived'
    | 'key.used'
    | 'key.denied';
}

export interface ShareInput {
  /** Members of this account. A share that one of them has is replaced. */
  userIds: readonly string[];
  /** Send this or `permissions`. */
  level?: 'admin' | 'editor' | 'viewer';
  /** Any of `read`, `use`, `rotate`, `manage` and `delete`. `read` is always given. */
  permissions?: readonly string[];
}

export interface ShareList {
  owner: HolderView;
  /** Every share of the key, oldest first. */
  shares: ShareView[];
}

export interface HolderView {
  userId: string;
  name: string;
  email: string | null;
  /** An `admin` has every right, and an `auditor` only `read`. */
  role: 'admin' | 'member' | 'auditor';
}

export interface ShareView {
  userId: string;
  name: string;
  email: string | null;
  /** An `admin` has every right, and an `auditor` only `read`. */
  role: 'admin' | 'member' | 'auditor';
  level: 'owner' | 'admin' | 'editor' | 'viewer' | 'custom';
  permissions: ('read' | 'use' | 'rotate' | 'manage' | 'delete')[];
  createdAt: string;
}

export interface TransferInput {
  /** The new owner. */
  userId: string;
}

export interface TokenInput {
  /** How long it works. An hour by default. */
  ttlSeconds?: number;
}

export interface PersonalTokenView {
  /** Present it as a key. It is in this answer and never again. */
  token: string;
  /** It ends sooner if the share, the member or the key does. */
  expiresAt: string;
  keyId: string;
}

export interface ImportKeysParams {
  keys: readonly ImportRow[];
  /** Checks every row and counts, but imports nothing. */
  dryRun?: boolean;
}

export interface ImportRow {
  /** Need not be unique. */
  name?: string;
  /** Sending these detaches the permission set. */
  permissions?: readonly string[];
  /** A set to follow, in place of `permissions`. Null detaches it and keeps its scopes. */
  permissionSet?: string | null;
  /** IPv4, IPv6 and CIDR. Empty means any address. */
  allowedIps?: readonly string[] | null;
  /** Such as `GET /api/v1/transactions/*`. Empty means any. */
  allowedEndpoints?: readonly string[] | null;
  /** Requests a minute. By default 1,000 live and 100 test. */
  rateLimit?: number;
  /** Null follows `rateLimit`, 50 times over. */
  rateLimitPerHour?: number | null;
  /** Requests a second. Null follows `rateLimit`. */
  burstLimit?: number | null;
  /**
   * Must be ahead. Null never expires, which a restricted key may not. ISO 8601 with an offset,
   * or a date for the end of that UTC day.
   */
  expiresAt?: Date | string | null;
  /** False disables the key until it is enabled again. */
  enabled?: boolean;
  /** Your own JSON: up to 8 KB and 8 levels. Replaced as a whole. */
  metadata?: Record<string, unknown> | null;
  /** Rotates the key on a schedule. Fields left out keep their value; null ends it. */
  rotation?: ScheduleInput | null;
  /** The units that this key and its successors may spend. Null for no quota of its own. */
  quota?: KeyQuotaSetting | null;
  /** By default `production` or `test`, by the caller's environment. */
  type?: 'production' | 'test' | 'restricted';
  /** Follows `type`. A restricted key takes the caller's by default. */
  environment?: 'live' | 'test';
  /** The key as its customer sends it. Give this or `hash`. */
  key?: string;
  /** The SHA-256 of the whole key, in hex, base64 or base64url. */
  hash?: string;
  /**
   * The account that gets the key, as its id or `external:<externalId>`. By default the
   * operator's.
   */
  accountId?: string;
  /** A few characters by which people know the key. Anyone who lists keys sees them. */
  keyPreview?: string;
  /**
   * When the secret was first issued. Its age counts from then. ISO 8601 with an offset, or a
   * date for the start of that UTC day.
   */
  createdAt?: Date | string;
}

export interface ImportResult {
  /** Keys that were added, or in a dry run would be. */
  imported: number;
  /** Rows whose key was present already, and is left as it is. */
  skipped: number;
  dryRun: boolean;
  /** What may surprise, with the first row that it concerns. */
  warnings: string[];
}

export interface ImportKeysQuery {
  /** Checks every row and counts, but imports nothing. */
  dryRun?: boolean;
}
