import type { ListAuditLogsQuery } from '@pocketbook/sdk';

export type ChangeAction = NonNullable<ListAuditLogsQuery['action']>;

/** A record, so that an action added to the API fails the type check until it has its words. */
const CHANGES: Record<ChangeAction, string> = {
  'key.created': 'Key created',
  'key.updated': 'Key edited',
  'key.revoked': 'Key revoked',
  'key.expired': 'Key expired',
  'key.rotated': 'Key rotated',
  'key.claimed': 'Key claimed',
  'key.shared': 'Key shared',
  'key.unshared': 'Share removed',
  'key.transferred': 'Key transferred',
  'key.imported': 'Key imported',
  'key.token_issued': 'Personal token issued',
  'key.token_revoked': 'Personal token reported as leaked',
  'account.created': 'Account created',
  'account.updated': 'Account edited',
  'credits.granted': 'Credits changed',
  'plan.created': 'Plan created',
  'plan.updated': 'Plan edited',
  'plan.deleted': 'Plan deleted',
  'member.created': 'Member added',
  'member.updated': 'Member edited',
  'member.removed': 'Member removed',
  'member.invited': 'Member invited',
  'member.identity_linked': 'Linked to single sign-on',
  'member.password_set': 'Password set',
  'member.password_reset_requested': 'Password reset requested',
  'member.second_factor_enabled': 'Second factor turned on',
  'member.second_factor_disabled': 'Second factor turned off',
  'member.second_factor_reset': 'Second factor reset',
  'member.second_factor_failed': 'Wrong code entered',
  'member.recovery_code_used': 'Recovery code used',
  'session.created': 'Signed in',
  'session.ended': 'Signed out',
  'session.refused': 'Single sign-on refused',
  'portal_link.created': 'Portal link created',
  'alert_rules.updated': 'Alert rules edited',
  'alert.acknowledged': 'Alert acknowledged',
  'webhook.created': 'Webhook added',
  'webhook.updated': 'Webhook edited',
  'webhook.deleted': 'Webhook deleted',
  'compliance_report.created': 'Report created',
  'compliance_report.deleted': 'Report deleted',
  'scope.created': 'Scope added',
  'permission_set.created': 'Permission set created',
  'permission_set.updated': 'Permission set edited',
  'permission_set.deleted': 'Permission set deleted',
  'master_key.rotated': 'Master key rotated',
  'requests.archived': 'Request records archived',
};
const WORDS: Record<string, string> = {
  ...CHANGES,
  'key.used': 'Request',
  'key.denied': 'Request refused',
};

export const CHANGE_ACTIONS = Object.keys(CHANGES) as ChangeAction[];

export const KEY_ACTIONS = [
  'key.used' as const,
  'key.denied' as const,
  ...CHANGE_ACTIONS.filter((action) => /^(key|alert)/.test(action)),
];

export const actionWords = (action: string): string => WORDS[action] ?? action;
