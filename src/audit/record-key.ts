import { hash } from 'node:crypto';

/** A row of `record_keys`. A packed record holds only `ref`. */
export interface RecordKey {
  /** 64 bits of a hash of the ids, so that replicas agree on it without asking the database. */
  readonly ref: string;
  readonly accountId: string;
  readonly keyId: string;
}

const MOST_KNOWN = 200_000;
const known = new Map<string, RecordKey>();

/** Gives the same object for as long as it remembers the key. */
export function recordKey(accountId: string, keyId: string): RecordKey {
  const found = known.get(keyId);
  if (found?.accountId === accountId) return found;
  if (known.size >= MOST_KNOWN) known.clear();
  const key = { ref: keyRef(accountId, keyId), accountId, keyId };
  known.set(keyId, key);
  return key;
}

/** Stored records depend on this, so it never changes. */
export function keyRef(accountId: string, keyId: string): string {
  return hash('sha256', `${accountId}/${keyId}`, 'buffer').readBigInt64BE().toString();
}
