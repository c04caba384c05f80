import { hash } from 'node:crypto';

// Chains vouch for archives in this layout, so it never changes:
// day=2027-03-01/account=acct_…/<seal>-<part>-<start of the file's SHA-256>.jsonl.gz

/** A place among an account's sealed records: a seal's entry, and a line of its manifest from 0. */
export interface Cursor {
  readonly seal: number;
  readonly part: number;
}

/** What a `requests.expired` entry says of the copy of its account's records. */
export interface ArchiveProof {
  readonly files: number;
  readonly records: number;
  readonly digest: string;
}

const FILE_PATH = /^day=([\d-]{10})\/account=([^/]+)\/(\d{12})-\d{6}-[\da-f]{16}\.jsonl\.gz$/;

export const dayFolder = (day: string): string => `day=${day}/`;

/** With its hash in its name, a file is never overwritten by other content, whoever shares the place. */
export function filePath(day: string, accountId: string, start: Cursor, sha256: string): string {
  const place = `${String(start.seal).padStart(12, '0')}-${String(start.part).padStart(6, '0')}`;
  return `${dayFolder(day)}account=${accountId}/${place}-${sha256.slice(0, 16)}.jsonl.gz`;
}

export function readPath(path: string): { day: string; accountId: string; seal: number } | null {
  const [, day, accountId = '', seal] = FILE_PATH.exec(path) ?? [];
  return day === undefined ? null : { day, accountId, seal: Number(seal) };
}

/** The account in whose folder a file lies, whatever its name. */
export function accountOf(path: string): string | undefined {
  return /^day=[^/]+\/account=([^/]+)\//.exec(path)?.[1];
}

export function isNamedAfter(path: string, sha256: string): boolean {
  return path.endsWith(`-${sha256.slice(0, 16)}.jsonl.gz`);
}

/** The hash of what `sha256sum *` prints in the files' folder. They must be in order of name. */
export function filesDigest(files: readonly { path: string; sha256: string }[]): string {
  const lines = files.map(({ path, sha256 }) => `${sha256}  ${path.split('/').at(-1)}\n`);
  return hash('sha256', lines.join(''));
}
