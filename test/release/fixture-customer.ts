import { meteredCustomer } from '../support/metered-customers.js';
import { openPortal, portalLink } from '../support/portal.js';
import type { TestService } from '../support/service.js';
import { done } from './done.js';

/** A customer who has used up a quota and most of their credits, with one receipt that is still open. */
export async function fillCustomer(service: TestService) {
  const terms = { quota: { limit: 10, period: 'month' } };
  const { id, adminKey, createKey, grant, quota } = await meteredCustomer(service, terms, {
    externalId: 'cus_fixture',
  });
  await grant(20);
  const { id: keyId, key } = await createKey({
    permissions: ['transactions.read'],
    quota: { limit: 100, period: 'total' },
  });
  const reserve = async () => (await done(service.api('POST', '/verify', { key }))).receipt;
  const settledReceipt = await reserve();
  const outcomes = [{ receipt: settledReceipt, cost: 12, status: 404, latencyMs: 25 }];
  await done(service.api('POST', '/usage/outcomes', { outcomes }));
  const openReceipt = await reserve();
  await done(service.api('POST', '/verify', { key, cost: 12 }));
  const left = await quota(key);
  await service.flush();
  await service.runJob('evaluate-alerts');

  return {
    ...{ id, adminKey, keyId, key, settledReceipt, openReceipt },
    portalCookie: (await openPortal(service, id)).cookie,
    portalToken: (await portalLink(service, id)).token,
    quota: left,
  };
}
