import type { Attributes } from '@opentelemetry/api';
import type { TracedDecision } from '../common/telemetry/trace-scope.js';
import { parseDatabaseUrl } from '../database/database-url.js';

const KNOWN_METHODS = new Set(
  'CONNECT DELETE GET HEAD OPTIONS PATCH POST PUT QUERY TRACE'.split(' '),
);

/** The conventions keep the set of methods closed, in attributes and in names. */
export function describeMethod(method: string): { name: string; attributes: Attributes } {
  if (KNOWN_METHODS.has(method)) {
    return { name: method, attributes: { 'http.request.method': method } };
  }
  const attributes = { 'http.request.method': '_OTHER', 'http.request.method_original': method };
  return { name: 'HTTP', attributes };
}

export function decisionAttributes({ refusal, key }: TracedDecision): Attributes {
  return {
    'pocketbook.outcome': refusal?.code ?? 'admitted',
    'pocketbook.key.id': key?.id,
    'pocketbook.key.environment': key?.environment,
    'pocketbook.account.id': key?.accountId,
  };
}

export function upstreamAttributes(origin: string): Attributes {
  const { protocol, hostname, port } = new URL(origin);
  return {
    'url.scheme': protocol.slice(0, -1),
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
  };
}

export function databaseAttributes(url: string | null): Attributes {
  if (url === null) return {};
  const { host, port, database } = parseDatabaseUrl(url);
  return { 'server.address': host, 'server.port': Number(port || 5432), 'db.namespace': database };
}

/** A code or a class, and never a message, which may quote an address, a statement or its values. */
export function errorType(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  const code = 'code' in error ? error.code : undefined;
  return typeof code === 'string' || typeof code === 'number' ? `${code}` : error.constructor.name;
}
