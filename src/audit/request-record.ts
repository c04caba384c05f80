import type { ErrorCode } from '../common/errors/error-codes.js';
import type { StoredNeed } from './request-need.js';

/** One request by a known key, or `count` like refusals merged into one. */
export interface RequestRecord {
  /** Epoch milliseconds. */
  at: number;
  accountId: string;
  keyId: string;
  /** The member behind a personal token. */
  userId: string | null;
  method: string;
  /** The real path, without its query. */
  path: string;
  /** The route's pattern, by which usage is grouped. */
  pattern: string;
  status: number;
  /** Null when this service did not see the answer. */
  latencyMs: number | null;
  /** Null when the request was admitted. */
  reason: ErrorCode | null;
  ip: string | null;
  requestId: string | null;
  /** Whether the key came as `?api_key=`. */
  inQuery: boolean;
  count: number;
  /** Set when the request was admitted. */
  need?: StoredNeed | undefined;
}
