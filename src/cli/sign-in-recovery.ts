import { InviteService } from '../accounts/core/invite.service.js';
import { MemberStore } from '../accounts/core/member.store.js';
import { IdentityStore } from '../accounts/single-sign-on/identity.store.js';
import { AuditedTransactionService } from '../audit/audited-transaction.service.js';
import { systemActor } from '../common/access/caller.js';
import { StartupError } from '../common/errors/startup-error.js';
import type { Settings } from '../config/settings.js';
import { withAccount } from './offline-app.js';

export interface SignInLink {
  readonly memberId: string;
  readonly email: string | null;
  readonly url: string;
  readonly expiresAt: Date;
}

/** An invitation, made as it will be used: with passwords on. */
export function recoverSignIn(
  settings: Settings & { databaseUrl: string },
  email: string | undefined,
): Promise<SignInLink> {
  const site = settings.publicUrl ?? `http://localhost:${settings.port}`;
  return withAccount({ ...settings, passwordSignIn: true }, undefined, (app, account) =>
    app.get(AuditedTransactionService).run(systemActor(account.id), async (change) => {
      const member = await (email === undefined
        ? app.get(MemberStore).firstAdmin(change.tx, account.id)
        : app.get(IdentityStore).findMemberByEmail(change.tx, email));
      if (member?.accountId !== account.id) {
        throw new StartupError(
          "No member of the operator's account has that email. Leave --email out for its first admin.",
        );
      }
      const { url, expiresAt } = await app.get(InviteService).invite(change, member, site);
      return { memberId: member.id, email: member.email, url, expiresAt };
    }),
  );
}
