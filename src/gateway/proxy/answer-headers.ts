import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { hopByHopNames } from './hop-by-hop.js';
import { isSessionCookie } from './request-headers.js';

export interface UpstreamAddress {
  readonly origin: string;
  /** Empty, or a path with no trailing slash. */
  readonly basePath: string;
}

/** The upstream's headers as the client gets them. Where both name a header, `ours` wins. */
export function answerHeaders(
  received: IncomingHttpHeaders,
  ours: Readonly<Record<string, string>>,
  upstream: UpstreamAddress,
): OutgoingHttpHeaders {
  const hopByHop = hopByHopNames(received.connection);
  const headers: OutgoingHttpHeaders = {};
  for (const name in received) {
    if (!hopByHop.has(name) && name !== 'content-length') headers[name] = received[name];
  }
  // Last, because Node.js re-encodes a Content-Disposition that follows it, and then rejects that.
  const length = received['content-length'];
  if (length !== undefined) headers['content-length'] = length;
  for (const name in ours) headers[name] = ours[name];

  const { location, 'set-cookie': cookies } = headers;
  if (typeof location === 'string') headers.location = publicLocation(location, upstream);
  // The upstream shares this host name, but has no say over who is signed in here.
  if (cookies) headers['set-cookie'] = [cookies].flat().filter((one) => !isSessionCookie(one));
  return headers;
}

/** A redirect to the upstream's private address must lead back through the gateway. */
function publicLocation(location: string, { origin, basePath }: UpstreamAddress): string {
  for (const prefix of [origin + basePath, basePath]) {
    const rest = location.slice(prefix.length);
    if (location.startsWith(prefix) && /^\/(?![/\\])/.test(rest)) return rest;
  }
  return location;
}
