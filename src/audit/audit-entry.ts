import { isDeepStrictEqual } from 'node:util';

/** Every kind of change that the audit trail records. Webhooks subscribe by these names. */
export const AUDIT_ACTIONS = [
  'key.created',
  'key.updated',
  'key.revoked',
  'key.expired',
  'key.rotated',
  'key.claimed',
  'key.shared',
  'key.unshared',
  'key.transferred',
  'key.imported',
  'key.token_issued',
  'key.token_revoked',
  'account.created',
  'account.updated',
  'plan.created',
  'plan.updated',
  'plan.deleted',
  'credits.granted',
  'member.created',
  'member.updated',
  'member.removed',
  'member.invited',
  'member.identity_linked',
  'member.password_set',
  'member.password_reset_requested',
  'member.second_factor_enabled',
  'member.second_factor_disabled',
  'member.second_factor_reset',
  'member.second_factor_failed',
  'member.recovery_code_used',
  'session.created',
  'session.ended',
  'session.refused',
  'portal_link.created',
  'alert_rules.updated',
  'alert.acknowledged',
  'webhook.created',
  'webhook.updated',
  'webhook.deleted',
  'compliance_report.created',
  'compliance_report.deleted',
  'scope.created',
  'permission_set.created',
  'permission_set.updated',
  'permission_set.deleted',
  'master_key.rotated',
  'requests.archived',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

/** Entries that vouch for request records. They are in the chain, but not in lists or webhooks. */
export type SealAction = 'requests.sealed' | 'requests.expired';

/** The condition on `audit_entries` that leaves seals out. An index has the same one. */
export const IS_CHANGE = `action NOT IN ('requests.sealed', 'requests.expired')`;

export interface Difference {
  before: object | null;
  after: object | null;
}

export interface NewAuditEntry<Action = AuditAction> {
  action: Action;
  keyId?: string;
  /** The id or name of what changed, when that is not a key. */
  subject?: string;
  changes: Difference;
}

/** The fields of `after` that differ from `before`, or null when none does. */
export function difference<State extends object>(before: State, after: State): Difference | null {
  const names = Object.keys(after) as (keyof State)[];
  const changed = names.filter((name) => !isDeepStrictEqual(before[name], after[name]));
  const pick = (state: State): object =>
    Object.fromEntries(changed.map((name) => [name, state[name]]));
  return changed.length === 0 ? null : { before: pick(before), after: pick(after) };
}
