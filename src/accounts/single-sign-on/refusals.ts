import { Problem } from '../../common/errors/problem.js';

const ASK_OPERATOR = 'Tell the operator of this service.';

/** Why a sign-in can be refused. The names are in the log and the audit trail. */
export const REASONS = {
  wrong_state:
    'The state in this answer matches no sign-in that this browser started. Allow cookies, and start again.',
  expired: 'This sign-in took too long, and has expired. Start again.',
  replayed: 'The code of this sign-in was used already, and works only once. Start again.',
  code_refused:
    'The provider refused the code: it was used already, has expired or belongs to another sign-in. Start again.',
  denied: 'The provider did not sign you in.',
  wrong_client: `The provider refused OIDC_CLIENT_ID or OIDC_CLIENT_SECRET. ${ASK_OPERATOR}`,
  wrong_nonce: 'The ID token has the wrong nonce, so it belongs to another sign-in. Start again.',
  wrong_issuer: `The answer names another issuer than OIDC_ISSUER. ${ASK_OPERATOR}`,
  wrong_audience: `The ID token has the wrong audience, so it was made for another application. ${ASK_OPERATOR}`,
  wrong_time: `The ID token has expired or is not valid yet, so a clock may be wrong. ${ASK_OPERATOR}`,
  invalid_answer: `The provider's answer failed a check. ${ASK_OPERATOR}`,
  no_email:
    'The provider sent no email address, which a first sign-in needs. Ask its admin to add yours.',
  unverified_email:
    'The provider has not verified your email address. Verify it there, and start again.',
  not_a_member: 'No member of this team has your email address. Ask an admin to invite you.',
  customer_email:
    "Your email address belongs to a member of a customer's account, and single sign-on is for the operator's team. Sign in with your password.",
  other_identity:
    'The member with your email address is linked to another user of the provider. Ask an admin for a new invitation, and start again.',
  no_groups_claim: `The provider sent no groups in the claim that OIDC_ROLES_CLAIM names. Ask its admin to add you to a group, and to send that claim.`,
  too_many_groups:
    'You are in too many groups for the provider to list. Ask its admin to send only the groups of this application.',
  no_listed_group:
    "You are in no group that may use this service. Ask the provider's admin to add you to one.",
  last_admin:
    "Your groups no longer make you an admin, and you are the account's last admin. Another member must become an admin first.",
};

export type Reason = keyof typeof REASONS;

export class SignOnRefused extends Problem {
  constructor(
    readonly reason: Reason,
    more?: string,
  ) {
    super('single_sign_on_refused', more ? `${REASONS[reason]} ${more}` : REASONS[reason]);
  }
}

export function providerUnavailable(cause: string): Problem {
  return new Problem(
    'provider_unavailable',
    `The sign-in provider cannot be used right now: ${cause}. API keys are not affected. Try again in a moment.`,
  );
}
