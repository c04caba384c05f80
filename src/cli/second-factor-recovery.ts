import { withAccount } from './offline-app.js';
import type { MemberView } from '../accounts/core/member-view.dto.js';
import { PasswordStore } from '../auth/sessions/password.store.js';
import { SecondFactorService } from '../auth/sessions/second-factor/second-factor.service.js';
import { systemActor } from '../common/access/caller.js';
import { StartupError } from '../common/errors/startup-error.js';
import type { Settings } from '../config/settings.js';
import { Database } from '../database/database.js';

/** An email has one member in the whole service, so no account needs to be named. */
export function resetSecondFactor(
  settings: Settings & { databaseUrl: string },
  email: string,
): Promise<MemberView> {
  return withAccount(settings, undefined, async (app) => {
    const found = await app.get(PasswordStore).findByEmail(app.get(Database), email);
    if (!found)
      throw new StartupError(
        'No member signs in with that email and a password. Check its spelling.',
      );
    return app.get(SecondFactorService).reset(systemActor(found.accountId), found.memberId);
  });
}
