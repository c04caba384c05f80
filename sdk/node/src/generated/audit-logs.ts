// Generated from the OpenAPI document: see sdk/generator. Do not edit.

import type { CallOptions } from '../core/call.js';
import type { Paged } from '../core/paged.js';
import { Resource } from '../core/resource.js';
import type { AuditVerification, AuditCheckpoint, AuditLogView } from './compliance-reports.js';

export class AuditLogsResource extends Resource {
  /**
   * List the account's changes. A member sees the changes to the keys that they may read.
   * **Scope:** `audit.read`. Not for test keys.
   */
  list(query: ListAuditLogsQuery = {}, options?: CallOptions): Paged<AuditLogList, AuditLogView> {
    return this.transport.list(
      'logs',
      { method: 'GET', path: '/api/v1/audit-logs', query },
      options,
    );
  }

  /**
   * Download the account's chain with its proofs. JSON Lines, which `pocketbook-keys audit
   * verify` checks offline. **Scope:** `audit.read`. Not for test keys. For admins and
   * auditors.
   */
  export(query: ExportAuditLogsQuery = {}, options?: CallOptions): Promise<Response> {
    return this.transport.download(
      { method: 'GET', path: '/api/v1/audit-logs/export', query },
      options,
    );
  }

  /**
   * Get a signed checkpoint to keep elsewhere. It later shows whether the entries up to now
   * were cut off or replaced. **Scope:** `audit.read`. Not for test keys. For admins and
   * auditors.
   */
  checkpoint(options?: CallOptions): Promise<AuditCheckpoint> {
    return this.transport.json({ method: 'GET', path: '/api/v1/audit-logs/checkpoint' }, options);
  }

  /**
   * Check that the audit trail has not been altered. An altered trail is also a 200, with
   * `valid: false`. **Scope:** `audit.read`. Not for test keys. For admins and auditors.
   */
  verify(body: VerifyAuditInput = {}, options?: CallOptions): Promise<AuditVerification> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/audit-logs/verify', body },
      options,
    );
  }
}

export interface ListAuditLogsQuery {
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
  /** Only this action. Requests are in each key's log. */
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
    | 'requests.archived';
  /** Only changes to this key. */
  keyId?: string;
  /** Only changes by this member. */
  userId?: string;
}

export interface AuditLogList {
  /** Null on the last page. */
  nextCursor: string | null;
  logs: AuditLogView[];
}

export interface ExportAuditLogsQuery {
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
}

export interface VerifyAuditInput {
  /**
   * Also compare request records with their seals, as by default. `false` checks the chain
   * alone, which is far quicker.
   */
  records?: boolean;
  /**
   * Check request records from this day on. The chain is always checked whole. ISO 8601 with an
   * offset, or a date for the start of that UTC day.
   */
  from?: Date | string;
  /**
   * Check request records up to this day. ISO 8601 with an offset, or a date for the end of
   * that UTC day.
   */
  to?: Date | string;
  /** One that you kept elsewhere. The chain must still hold what it vouches for. */
  checkpoint?: AuditCheckpointInput;
}

export interface AuditCheckpointInput {
  /** Always `checkpoint`. */
  type: 'checkpoint';
  /** The account whose chain it vouches for. */
  accountId: string;
  /** The last entry that it vouches for. */
  sequence: number;
  /** That entry's hash. */
  hash: string;
  /** When it was signed, in ISO 8601. */
  signedAt: string;
  /** The service's Ed25519 key, in base64url. */
  publicKey: string;
  /** Over the other fields, in base64url. */
  signature: string;
}
