import type { IncomingMessage } from 'node:http';
import type { TrustedProxies } from '../../common/addresses/trusted-proxies.js';
import { redactSecrets } from '../../common/secrets/redact-secrets.js';
import { PORTAL_COOKIE, SESSION_COOKIE } from '../../common/http/session-cookie.js';
import {
  basicCredential,
  isBearer,
  isKeyHeader,
  type KeyPlaces,
  withoutQueryKey,
} from '../../verification/presented-key.js';
import {
  COST_HEADER,
  IDENTITY_HEADERS,
  METADATA_PREFIX,
  RECEIPT_HEADER,
} from '../identity-headers.js';
import { hopByHopNames } from './hop-by-hop.js';

export type HeaderValues = Record<string, string | string[]>;

const NEVER_FORWARDED = new Set([
  ...IDENTITY_HEADERS,
  RECEIPT_HEADER,
  COST_HEADER,
  'x-request-id',
  'x-api-key',
  'host',
  'expect',
  // Claims about the caller's address. Every X-Forwarded-* goes too.
  'forwarded',
  'x-real-ip',
  // These ask the upstream for another method or path than the one that was judged.
  'x-http-method',
  'x-http-method-override',
  'x-method-override',
  'x-original-method',
  'x-original-uri',
  'x-original-url',
  'x-rewrite-url',
  // CGI turns this into HTTP_PROXY, which steers the upstream's own requests.
  'proxy',
]);

/** An imported key of this form is kept from the upstream on public routes too. */
const KEY_LIKE = /_(?:live|test|restricted)_[\dA-Za-z]{24}/;

export interface Sender {
  readonly requestId: string;
  readonly ip: string | null;
  /** The key that was presented, if it was read. */
  readonly secret: string | null;
}

/** What an upstream may see of a client's headers. */
export interface HeaderPolicy {
  readonly places: KeyPlaces;
  readonly passAuthorization: boolean;
  /** The `dashed` names of the headers that the gateway sets for this upstream. */
  readonly replaced: ReadonlySet<string>;
}

/** The client's headers without credentials and claims, and with ours about the connection. */
export function requestHeaders(
  request: IncomingMessage,
  sender: Sender,
  proxies: TrustedProxies,
  policy: HeaderPolicy,
): HeaderValues {
  const sent = request.headers;
  const hopByHop = hopByHopNames(sent.connection);
  const headers: HeaderValues = {};
  for (const name in sent) {
    if (hopByHop.has(name) || isKeyHeader(name, policy.places)) continue;
    const asRead = dashed(name);
    if (isNeverForwarded(asRead) || policy.replaced.has(asRead)) continue;
    const value = withoutCredentials(name, sent[name], sender.secret, policy);
    if (value !== undefined) headers[name] = value;
  }

  const host = proxies.asked(request, 'host') ?? sent.host;
  headers['x-request-id'] = sender.requestId;
  headers['x-forwarded-proto'] = proxies.asked(request, 'proto') ?? 'http';
  if (host !== undefined) headers['x-forwarded-host'] = host;
  // Only the address that was judged: the rest of the chain is the client's own claim.
  headers['x-forwarded-for'] = sender.ip ?? 'unknown';
  return headers;
}

export function isSessionCookie(cookie: string): boolean {
  const name = cookie.split('=', 1).join('').trim();
  return name === SESSION_COOKIE || name === PORTAL_COOKIE;
}

/** CGI-style servers read `X_Key_Id` and `X.Key.Id` as `X-Key-Id`. `name` is in lower case. */
export function dashed(name: string): string {
  return name.replace(/[^a-z\d-]/g, '-');
}

function isNeverForwarded(name: string): boolean {
  return (
    NEVER_FORWARDED.has(name) || name.startsWith('x-forwarded-') || name.startsWith(METADATA_PREFIX)
  );
}

function withoutCredentials(
  name: string,
  value: string | string[] | undefined,
  secret: string | null,
  policy: HeaderPolicy,
): string | string[] | undefined {
  if (typeof value !== 'string') return value;
  switch (name) {
    case 'authorization':
      return holdsKey(value, secret, policy) ? undefined : value;
    case 'cookie':
      return withoutSessionCookie(value);
    case 'referer':
      return withoutQueryKey(value, policy.places);
    default:
      return value;
  }
}

/** Whether an Authorization header must stay here. Any other may be meant for the upstream. */
export function holdsKey(
  authorization: string,
  secret: string | null,
  { places, passAuthorization }: Omit<HeaderPolicy, 'replaced'>,
): boolean {
  const isKeyPlace = isBearer(authorization) || places.keyHeaders.includes('authorization');
  if (isKeyPlace && !passAuthorization) return true;
  const text = `${authorization} ${basicCredential(authorization) ?? ''}`;
  if ((secret !== null && text.includes(secret)) || redactSecrets(text) !== text) return true;
  // Once the key is known, a look-alike in Basic or under passAuthorization is the upstream's own.
  if (secret === null) return KEY_LIKE.test(text);
  return !passAuthorization && KEY_LIKE.test(authorization);
}

function withoutSessionCookie(cookies: string): string | undefined {
  const kept = cookies.split(';').filter((cookie) => !isSessionCookie(cookie));
  return kept.join(';').trim() || undefined;
}
