import { expect } from 'vitest';
import { ReceiptService } from '../../src/metering/receipt.service.js';
import { SettlementService } from '../../src/metering/settlement.service.js';
import { VerificationService } from '../../src/verification/verification.service.js';
import type { TestService } from './service.js';

export const ROOMY = { rateLimit: 1e6, rateLimitPerHour: 1e6, burstLimit: 1e6 };

const ANY_REQUEST = { environment: 'any', scopes: [], method: null, path: null, ip: null } as const;

/** One request of this cost, decided as every front door does it. */
export async function spend({ app }: TestService, key: string, cost = 1) {
  const decision = await app.get(VerificationService).verify(key, { ...ANY_REQUEST, cost });
  const { admission } = decision;
  return { ...decision, receipt: admission ? app.get(ReceiptService).issue(admission) : null };
}

export const codeOf = ({ refusal }) => refusal?.code ?? 'admitted';

export async function settle({ app }: TestService, receipt: string, cost?: number) {
  const read = app.get(ReceiptService).read(receipt);
  return read ? app.get(SettlementService).settle(read, cost) : 'receipt_invalid';
}

let plans = 0;

/** A customer on a plan of its own, and the calls that tests of metering make for it. */
export async function meteredCustomer(service: TestService, terms: object, fields: object = {}) {
  const done = async (method: string, path: string, body?: object, key?: string) => {
    const answer = await service.api(method, path, body, key);
    expect(answer.status, JSON.stringify(answer.body)).toBeLessThan(300);
    return answer.body;
  };
  const plan = `plan-${++plans}`;
  await done('POST', '/usage/plans', { name: plan, ...terms });
  const account = await done('POST', '/accounts', { name: plan, plan, ...fields });
  const adminKey: string = account.adminKey;
  return {
    id: account.id as string,
    plan,
    adminKey,
    done,
    createKey: (settings: object = {}) => service.createKey({ ...ROOMY, ...settings }, adminKey),
    editPlan: (changes: object) => done('PATCH', `/usage/plans/${plan}`, changes),
    edit: (changes: object) => done('PATCH', `/accounts/${account.id}`, changes),
    grant: (amount: number) => done('POST', `/accounts/${account.id}/credits`, { amount }),
    quota: (key = adminKey) => done('GET', '/api-keys/self/quota', undefined, key),
  };
}

/** A customer with a monthly quota, and one key that reads transactions. */
export async function customerWithKey(service: TestService, limit = 100) {
  const customer = await meteredCustomer(service, { quota: { limit, period: 'month' } });
  const { adminKey } = customer;
  const { id, key } = await service.createKey({ permissions: ['transactions.read'] }, adminKey);
  return {
    key: key as string,
    /** What is left of the quota, as a free request is told. */
    remaining: async () =>
      (await service.api('POST', '/verify', { key, cost: 0 })).body.quota.remaining,
    async usage() {
      await service.flush();
      return customer.done('GET', `/api-keys/${id}/usage`, undefined, adminKey);
    },
  };
}
