import { isIPv4 } from 'node:net';
import type { RequestRecord } from './request-record.js';

/** Columns of `packed_records`. The view `unpacked_records` undoes what `packedLine` does. */
export const PACKED_COLUMNS = `position, at, key_ref, need_id, latency_ms, count, status, in_query,
  method, path, pattern_shared, pattern_rest, reason, user_id, ipv4, other_address, request_id_rest,
  other_request_id`;

const NULL = '\\N';
const ID_PREFIX = 'req_';
const MOST_SHARED = 2000;

/** A record as a line for `COPY`. Ids and codes are our own, and need no escaping. */
export function packedLine(
  position: number,
  time: string,
  keyRef: string,
  record: RequestRecord,
): string {
  const { latencyMs, count, status, method, path, pattern } = record;
  // In hundredths, since a whole number becomes text far faster than a fraction.
  const latency = latencyMs === null ? NULL : `${Math.round(latencyMs * 100)}e-2`;
  const shared = sharedLength(path, pattern);
  return (
    `${position}\t${time}\t${keyRef}\t${record.need?.id ?? NULL}\t${latency}\t` +
    `${count === 1 ? NULL : count}\t${status === 200 ? NULL : status}\t${record.inQuery ? 't' : NULL}\t` +
    `${method === 'GET' ? NULL : cell(method)}\t${cell(path)}\t` +
    `${shared}\t${shared === pattern.length ? NULL : cell(pattern.slice(shared))}\t` +
    `${record.reason ?? NULL}\t${record.userId ?? NULL}\t` +
    `${addressCells(record.ip)}\t${requestIdCells(record.requestId)}\n`
  );
}

/** How far both start alike. It stops where PostgreSQL might count characters differently. */
function sharedLength(path: string, pattern: string): number {
  const most = Math.min(path.length, pattern.length, MOST_SHARED);
  let length = 0;
  for (; length < most; length++) {
    const code = path.charCodeAt(length);
    if (code !== pattern.charCodeAt(length) || code === 0 || code > 127) break;
  }
  return length;
}

/** PostgreSQL gives an IPv4 address back as it was spelled, which is not so for IPv6. */
function addressCells(ip: string | null): string {
  return ip !== null && isIPv4(ip) ? `${ip}\t${NULL}` : `${NULL}\t${cell(ip)}`;
}

function requestIdCells(id: string | null): string {
  return id?.startsWith(ID_PREFIX)
    ? `${id.slice(ID_PREFIX.length)}\t${NULL}`
    : `${NULL}\t${id ?? NULL}`;
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const SPECIAL = /[\\\t\n\r\0]/;

function cell(text: string | null): string {
  if (text === null) return NULL;
  if (!SPECIAL.test(text)) return text;
  return text.replace(new RegExp(SPECIAL, 'g'), (character) => ESCAPES[character] ?? '%00');
}
