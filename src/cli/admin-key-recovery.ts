import 'reflect-metadata';
import { hostname } from 'node:os';
import type { INestApplication } from '@nestjs/common';
import type { Account } from '../accounts/core/account.entity.js';
import { MemberStore } from '../accounts/core/member.store.js';
import { AuditedTransactionService } from '../audit/audited-transaction.service.js';
import { adminCaller, systemActor } from '../common/access/caller.js';
import type { Settings } from '../config/settings.js';
import { KeyIssuanceService } from '../keys/key-issuance.service.js';
import { OPERATOR_RATE_LIMIT } from '../accounts/account-creation.service.js';
import { ADMIN_SCOPE } from '../permissions/scopes.js';
import { withAccount } from './offline-app.js';

export interface RecoveredKey {
  readonly id: string;
  readonly key: string;
  readonly accountId: string;
  readonly isOperator: boolean;
}

export function recoverAdminKey(
  settings: Settings & { databaseUrl: string },
  accountId: string | undefined,
): Promise<RecoveredKey> {
  return withAccount(settings, accountId, issue);
}

function issue(app: INestApplication, account: Account): Promise<RecoveredKey> {
  const { id: accountId, isOperator } = account;
  const actor = systemActor(accountId);
  return app.get(AuditedTransactionService).run(actor, async (change) => {
    const owner = await app.get(MemberStore).firstAdmin(change.tx, accountId);
    const caller = adminCaller({ ...actor, userId: owner.id });
    const { id, key } = await app.get(KeyIssuanceService).issue(change, caller, {
      name: 'Recovery admin key',
      permissions: [ADMIN_SCOPE],
      rateLimit: isOperator && account.maxRateLimit === null ? OPERATOR_RATE_LIMIT : undefined,
      metadata: {
        issuedBy: 'pocketbook-keys admin-key',
        host: hostname(),
        user: process.env.SUDO_USER ?? process.env.USER ?? null,
      },
    });
    return { id, key, accountId, isOperator };
  });
}
