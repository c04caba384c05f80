import type { IncomingMessage } from 'node:http';
import type { TrustedProxies } from '../../common/addresses/trusted-proxies.js';
import { publicPath } from '../../common/http/public-path.js';
import type { Settings } from '../../config/settings.js';
import type { KeySnapshot } from '../../verification/key-snapshot.js';
import { withoutQueryKey } from '../../verification/presented-key.js';
import { identityHeaders, metadataHeaders, receiptHeader } from '../identity-headers.js';
import type { RouteMatch } from '../rules/route-table.js';
import type { Destination } from '../upstreams.js';
import { type Sender, type HeaderValues, requestHeaders } from './request-headers.js';
import { announcedTrailers } from './request-trailers.js';
import type { UpstreamRequest } from './upstream-request.js';

/** A request that may pass. `key` is null on a public route. */
export interface Admitted extends Sender {
  readonly raw: IncomingMessage;
  readonly rule: RouteMatch;
  readonly key: KeySnapshot | null;
  readonly destination: Destination;
  /** Set when the request is metered. */
  readonly receipt?: string | null;
}

export function upstreamRequest(
  admitted: Admitted,
  settings: Settings,
  proxies: TrustedProxies,
): UpstreamRequest {
  const { raw, rule, key, destination } = admitted;
  const headers = requestHeaders(raw, admitted, proxies, destination.policy);
  // The answer to TRACE is the request itself, which would show the client these credentials.
  if (raw.method !== 'TRACE') Object.assign(headers, destination.headers);
  if (key !== null) {
    Object.assign(headers, identityHeaders(key), metadataHeaders(key, destination.forwardMetadata));
  }
  if (admitted.receipt) Object.assign(headers, receiptHeader(raw.method, admitted.receipt));
  const target = withoutPrefix(withoutQueryKey(raw.url ?? '/', settings), rule.prefix);
  const trailers = announcedTrailers(raw, headers, destination.policy);
  return { target, headers, trailers, prefix: strippedByProxy(headers, settings) + rule.prefix };
}

/** The path of `PUBLIC_URL`, for a client that came by its host. `GATEWAY_PORT` is not under it. */
function strippedByProxy(headers: HeaderValues, { publicUrl, gatewayPort }: Settings): string {
  if (publicUrl === null || gatewayPort !== null) return '';
  const asked = String(headers['x-forwarded-host'])
    .toLowerCase()
    .replace(/:(?:80|443)$/, '');
  return asked === new URL(publicUrl).host ? publicPath(publicUrl) : '';
}

/** Goes by the count of segments, since the client may have spelled them with escapes. */
function withoutPrefix(target: string, prefix: string): string {
  if (prefix === '') return target;
  const segments = prefix.match(/[^/]+/g) ?? [];
  const rest = segments.reduce((left) => left.replace(/^\/[^/?]*/, ''), target);
  return rest.startsWith('/') ? rest : `/${rest}`;
}
