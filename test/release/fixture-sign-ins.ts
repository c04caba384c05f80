import { PasswordResetService } from '../../src/auth/sessions/password-reset/password-reset.service.js';
import { MINUTE_MS } from '../../src/common/clock.js';
import { startIdentityProvider } from '../support/identity-provider.js';
import { startMailServer } from '../support/mail-server.js';
import { cookieOf, withCookie } from '../support/members.js';
import { enrolledMember } from '../support/second-factor.js';
import { startTestService, type TestService } from '../support/service.js';
import { done } from './done.js';

/** Never contacted: the callback is handed straight to the replica. */
const PUBLIC_URL = 'https://keys.example.com';
const START = '/api/v1/sessions/oidc';
const SUBJECT = 'fixture-subject';

/** Another replica of the service, with a provider that knows one user. */
export async function startSingleSignOn(replicaOf: TestService, settings: object) {
  const provider = await startIdentityProvider([PUBLIC_URL]);
  const env = { ...settings, ...provider.env, PUBLIC_URL, OIDC_ROLES: 'staff=member' };
  const replica = await startTestService({ env, replicaOf });
  return {
    provider,
    replica,
    async signOn(email: string) {
      provider.users.set(SUBJECT, { email, email_verified: true, groups: ['staff'] });
      const started = await replica.call('GET', START);
      const { search } = await provider.authorize(started.headers.location, SUBJECT);
      const headers = { cookie: cookieOf(started) };
      return replica.call('GET', `${START}/callback${search}`, { headers });
    },
    stop: () => replica.stop().then(provider.stop),
  };
}

/** One member with a second factor and a reset link, and one who came through single sign-on. */
export async function fillSignIns(service: TestService, settings: object) {
  const smtp = await startMailServer();
  const { replica, signOn, stop } = await startSingleSignOn(service, {
    ...settings,
    SMTP_URL: smtp.url,
  });
  try {
    const browser = withCookie(service, cookieOf(await signOn('signed-on@example.com')));
    const { member } = await done(browser.api('GET', '/sessions/current'));

    const { email, secret, recoveryCodes } = await enrolledMember(service);
    await done(replica.api('POST', '/sessions/password-reset', { email }, null));
    await replica.app.get(PasswordResetService).settled();
    await replica.runJob('deliver-notifications');
    const [, resetToken] = /password-reset#(\w+)/.exec(smtp.mails.map(({ text }) => text).join())!;
    // The code of this moment is used up.
    service.clock.advance(MINUTE_MS);
    return {
      memberId: member.id,
      email,
      totpSecret: secret,
      recoveryCode: recoveryCodes[0],
      resetToken,
    };
  } finally {
    await stop();
    await smtp.stop();
  }
}
