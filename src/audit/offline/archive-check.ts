import { createHash, hash } from 'node:crypto';
import { groupBy } from '../../common/group-by.js';
import { accountOf, filesDigest, isNamedAfter, readPath } from '../archive/archive-layout.js';
import { manifestOfFile } from '../archive/file-manifest.js';
import {
  type ArchiveStorage,
  LARGEST_FILE,
  type StoredFile,
} from '../archive/storage/archive-storage.js';
import type { ChainEntry } from '../chain/chain-lines.js';
import type { ChainFault } from '../chain/fault.js';
import { dayEdges, readLine, wholeDay } from '../seals/manifest.js';
import { Uncheckable } from './export-line.js';

interface Seal {
  readonly sequence: number;
  readonly records: unknown;
  readonly digest: unknown;
}

/** What one `requests.expired` entry released. Late records give a day a second one. */
interface ArchivedDay {
  readonly day: string;
  readonly sequence: number;
  readonly seals: readonly Seal[];
  readonly files: unknown;
  readonly digest: unknown;
}

export interface ArchiveVerdict {
  /** What was found intact. */
  readonly checked: { days: number; files: number; records: number };
  readonly fault: ChainFault | null;
}

class Altered extends Error {
  constructor(
    readonly day: string | undefined,
    readonly sequence: number | null,
    message: string,
  ) {
    super(message);
  }
}

/** Compares one account's files with its chain. It trusts nothing that is kept in the archive. */
export class ArchiveCheck {
  private readonly unexpired = new Map<string, Seal[]>();
  private readonly archived: ArchivedDay[] = [];

  /** `period` is a day, a month or a year, or empty for all days. */
  constructor(private readonly period: string) {}

  /** Give it the chain's entries in order. */
  note({ action, subject: day, sequence, changes }: ChainEntry): void {
    if (typeof day !== 'string' || !day.startsWith(this.period)) return;
    const after: Record<string, unknown> = { ...{ ...changes }.after };
    const seals = this.unexpired.get(day) ?? [];
    if (action === 'requests.sealed') {
      seals.push({ sequence, records: after.records, digest: after.digest });
      this.unexpired.set(day, seals);
    } else if (action === 'requests.expired') {
      this.unexpired.delete(day);
      if (!after.archive) return;
      const { files, digest }: Record<string, unknown> = { ...after.archive };
      this.archived.push({ day, sequence, seals, files, digest });
    }
  }

  /** For a chain that was found valid. Throws `Uncheckable` when there is nothing to compare. */
  async read(storage: ArchiveStorage, accountId: string): Promise<ArchiveVerdict> {
    const checked = { days: 0, files: 0, records: 0 };
    try {
      const found = await this.findFiles(storage, accountId);
      if (this.archived.length === 0) {
        const when = this.period && ` in ${this.period}`;
        throw new Uncheckable(`shows no archived day${when}, so there is nothing to compare.`);
      }
      for (const [, parts] of groupBy(this.archived, ({ day }) => day)) {
        for (const archived of parts) {
          const files = found.get(archived) ?? [];
          checked.records += await checkDay(storage, archived, files);
          checked.files += files.length;
        }
        checked.days += 1;
      }
      return { checked, fault: null };
    } catch (error) {
      if (!(error instanceof Altered)) throw error;
      return { checked, fault: faultOf(error) };
    }
  }

  /** Other accounts' folders are passed over unread. */
  private async findFiles(
    storage: ArchiveStorage,
    accountId: string,
  ): Promise<Map<ArchivedDay, StoredFile[]>> {
    const found = new Map(this.archived.map((archived) => [archived, [] as StoredFile[]]));
    for await (const file of storage.list(`day=${this.period}`)) {
      if ((accountOf(file.path) ?? accountId) !== accountId) continue;
      const { day, seal } = readPath(file.path) ?? {};
      const archived = this.archived.find(
        (one) => one.day === day && one.seals.some(({ sequence }) => sequence === seal),
      );
      if (!archived) {
        const message = `The chain does not vouch for ${file.path}. It was added, or its day had not been dropped when the export was made.`;
        throw new Altered(day, null, message);
      }
      found.get(archived)?.push(file);
    }
    return found;
  }
}

/** Gives the number of records. */
async function checkDay(
  storage: ArchiveStorage,
  { day, sequence, seals, files: count, digest }: ArchivedDay,
  files: StoredFile[],
): Promise<number> {
  const fail = (message: string): Altered => new Altered(day, sequence, message);
  if (files.length !== count) {
    throw fail(
      `The files of ${day} number ${files.length}, but entry ${sequence} vouches for ${String(count)}.`,
    );
  }
  const sealCheck = new SealCheck(day, seals);
  const hashes: { path: string; sha256: string }[] = [];
  for (const { path, bytes } of files.sort((a, b) => (a.path < b.path ? -1 : 1))) {
    if (bytes > LARGEST_FILE) throw fail(`${path} is larger than any file that was archived.`);
    const content = await storage.read(path);
    const sha256 = hash('sha256', content);
    const manifest = isNamedAfter(path, sha256) ? await manifestOfFile(content) : null;
    if (!manifest) throw fail(`${path} was edited, cut short or replaced.`);
    for (const line of manifest) sealCheck.take(line, path);
    hashes.push({ path, sha256 });
  }
  if (!sealCheck.isDone) throw fail(`The files of ${day} lack some records that were sealed.`);
  if (filesDigest(hashes) !== digest)
    throw fail(`The files of ${day} are not the ones that entry ${sequence} vouches for.`);
  return sealCheck.total;
}

/** Rebuilds each seal's manifest from the records, which are in the order of the seals. */
class SealCheck {
  total = 0;
  private done = 0;
  private records = 0;
  private digest = createHash('sha256');

  constructor(
    private readonly day: string,
    private readonly seals: readonly Seal[],
  ) {}

  get isDone(): boolean {
    return this.done === this.seals.length;
  }

  take(line: string, path: string): void {
    const seal = this.seals[this.done];
    if (!seal) throw new Altered(this.day, null, `${path} has records that no seal covers.`);
    this.digest.update(this.records === 0 ? line : `\n${line}`);
    this.records += readLine(line).records;
    if (this.records < Number(seal.records)) return;
    if (this.digest.digest('hex') !== seal.digest) {
      const message = `Records in or before ${path} differ from their seal, entry ${seal.sequence}.`;
      throw new Altered(this.day, seal.sequence, message);
    }
    this.total += this.records;
    this.done += 1;
    this.records = 0;
    this.digest = createHash('sha256');
  }
}

function faultOf({ day = '', sequence, message }: Altered): ChainFault {
  const [start] = dayEdges(day);
  const records = Number.isNaN(start.getTime()) ? null : wholeDay(day);
  return { sequence, reason: 'records_altered', message, records };
}
