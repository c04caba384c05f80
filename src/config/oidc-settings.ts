import { type Role, ROLES } from '../common/access/roles.js';
import { StartupError } from '../common/errors/startup-error.js';
import { type Format, httpUrl } from './setting-formats.js';

export interface GroupRole {
  readonly group: string;
  readonly role: Role;
}

/** Providers show the address of their discovery document, so that is taken too. */
export const issuer: Format<string> = {
  expected:
    "the provider's https:// issuer, such as https://accounts.google.com (http:// only on this machine)",
  confidential: true,
  parse(text) {
    const url = httpUrl.parse(text)?.replace(/\/\.well-known\/openid-configuration$/, '');
    if (url === undefined) return undefined;
    const { protocol, hostname } = new URL(url);
    const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
    return protocol === 'https:' || isLoopback ? url : undefined;
  },
};

export const groupRoles: Format<GroupRole[]> = {
  expected: `group=role pairs separated by commas, such as key-admins=admin,audit=auditor, where each role is one of ${ROLES.join(', ')}`,
  parse(text) {
    const pairs = text.split(/[,;\n]/).filter((pair) => pair.trim() !== '');
    const parsed = pairs.map((pair) => {
      const [group, name, ...rest] = pair.split('=').map((part) => part.trim());
      const role = ROLES.find((each) => each === name?.toLowerCase());
      return group && role && rest.length === 0 ? { group, role } : undefined;
    });
    return parsed.length > 0 && parsed.every((pair) => pair !== undefined) ? parsed : undefined;
  },
};

export const scopes: Format<string[]> = {
  expected: 'scopes separated by spaces or commas, such as openid email profile groups',
  parse: (text) => [...new Set(['openid', ...(text.match(/[^\s,]+/g) ?? [])])],
};

interface OidcValues {
  readonly oidcIssuer: string | null;
  readonly oidcClientId: string | null;
  readonly oidcClientSecret: string | null;
  readonly oidcRoles: readonly GroupRole[] | null;
  readonly publicUrl: string | null;
  readonly passwordSignIn: boolean;
}

/** Half a configuration would show only when somebody cannot sign in. */
export function assertOidcComplete(values: OidcValues): void {
  const client = {
    OIDC_ISSUER: values.oidcIssuer,
    OIDC_CLIENT_ID: values.oidcClientId,
    OIDC_CLIENT_SECRET: values.oidcClientSecret,
  };
  const asking = Object.entries({
    ...client,
    OIDC_ROLES: values.oidcRoles,
    'PASSWORD_SIGN_IN=false': values.passwordSignIn ? null : true,
  }).find(([, value]) => value !== null)?.[0];
  const missing = Object.entries({ ...client, PUBLIC_URL: values.publicUrl })
    .filter(([, value]) => value === null)
    .map(([name]) => name);
  if (asking === undefined || missing.length === 0) return;
  throw new StartupError(
    `Single sign-on is only partly set up. Set ${missing.join(' and ')}, or remove ${asking}.`,
  );
}
