import { type Caller, managesCustomers, noteNeeded } from '../../common/access/caller.js';
import { Problem } from '../../common/errors/problem.js';
import { holds } from '../../permissions/scopes.js';
import type { Notice } from '../delivery/notice.js';
import { ALERT_EVENTS, type DeliveryView } from './webhook.dto.js';
import type { Webhook } from './webhook.store.js';

/** A customer's event is for the operator alone, also once the webhook has lost `allAccounts`. */
export function isWithheld(caller: Caller, { payload }: DeliveryView): boolean {
  const accountId = (payload as Notice | null)?.data.accountId ?? caller.accountId;
  return accountId !== caller.accountId && !managesCustomers(caller);
}

/** Whoever decides where events go can read them. */
export function assertMayRoute(caller: Caller, ...hooks: Webhook[]): void {
  if (!managesCustomers(caller) && hooks.some(({ allAccounts }) => allAccounts)) {
    throw new Problem(
      caller.keyId === null ? 'insufficient_access' : 'insufficient_scope',
      "A webhook with allAccounts needs admin.* or pocketbook.customers in the operator's account. Leave allAccounts out, or ask the operator.",
    );
  }
  const alertsOnly = ({ events }: Webhook): boolean =>
    events !== null && events.every((event) => ALERT_EVENTS.includes(event));
  if (hooks.every(alertsOnly)) return;
  if (holds(caller.scopes, 'audit.read')) return noteNeeded(caller, ['audit.read']);
  throw new Problem(
    'insufficient_scope',
    `A webhook that gets audit events, as one does by default, also needs the scope audit.read. Use a key that has it, or a webhook whose events are ${JSON.stringify(ALERT_EVENTS)}.`,
  );
}

export function mayRead(caller: Caller, { event }: DeliveryView): boolean {
  return holds(caller.scopes, 'audit.read') || [...ALERT_EVENTS, 'webhook.test'].includes(event);
}
