import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { RedisOptions } from 'ioredis';
import type { RedisNode } from '../config/redis-url.js';

/** Names one of the sets of certificates that ioredis ships. It passes over any other word. */
type TlsProfile = Extract<RedisOptions['tls'], string>;

export interface RedisAddress {
  readonly url: string;
  readonly tls?: RedisOptions['tls'];
}

/**
 * Left to itself, ioredis sends no server name (SNI), which hosted servers need to pick a certificate,
 * and takes `REDISS://` in capitals for a plain connection.
 */
export function redisAddress(redisUrl: string): RedisAddress {
  const url = new URL(redisUrl);
  const profile = url.searchParams.get('tls') as TlsProfile | null;
  if (url.protocol !== 'rediss:' && !profile) return { url: redisUrl };
  // The driver would put this parameter in place of the options below.
  url.searchParams.delete('tls');
  const name = serverName(url.hostname.replace(/^\[(.*)\]$/, '$1'));
  return { url: url.href, tls: { ...name, ...(profile ? { profile } : {}) } };
}

/** RFC 6066 allows neither an IP address nor a trailing dot as a server name. */
export function serverName(host: string): { servername?: string } {
  return isIP(host) === 0 ? { servername: host.replace(/\.$/, '') } : {};
}

/**
 * Sentinels and clusters announce their nodes by IP address unless told otherwise, and certificates
 * seldom list one. So a node may also prove that it is one of the hosts in the URL.
 */
export function groupTls(listed: readonly RedisNode[]): ConnectionOptions {
  return {
    checkServerIdentity: (host, certificate) =>
      listed.some((node) => checkServerIdentity(node.host, certificate) === undefined)
        ? undefined
        : checkServerIdentity(host, certificate),
  };
}

/** Reads the driver's `host:port`, in which an IPv6 address has no brackets. */
export function nodeAt(address: string): RedisNode {
  const colon = address.lastIndexOf(':');
  return { host: address.slice(0, colon), port: Number(address.slice(colon + 1)) };
}
