import { InvalidArgumentError } from 'commander';
import { openStorage } from '../audit/archive/storage/open-storage.js';
import type { ArchiveCheck, ArchiveVerdict } from '../audit/offline/archive-check.js';
import type { ExportVerdict } from '../audit/offline/export-check.js';
import { Uncheckable } from '../audit/offline/export-line.js';
import { type ArchiveLocation, archiveUrl, folderLocation } from '../config/archive-url.js';
import { localVariables } from './local-settings.js';

export interface ArchiveOptions {
  archive?: string;
  day?: string;
}

/** `archive` counts what was found intact there. It is absent unless the archive was read. */
export type Verdict = ExportVerdict & { readonly archive?: ArchiveVerdict['checked'] };

export function readPeriod(text: string): string {
  if (/^\d{4}(-\d\d){0,2}$/.test(text.trim())) return text.trim();
  throw new InvalidArgumentError('Give a day such as 2027-03-01, or 2027-03 or 2027.');
}

export function readArchive({ archive, day }: ArchiveOptions): ArchiveLocation | undefined {
  if (archive === undefined) {
    if (day === undefined) return undefined;
    throw new Uncheckable('--day needs --archive, to say where the archive is.');
  }
  const text = archive.trim();
  const isPath = text !== '' && !/^\w{2,}:/.test(text);
  const location = isPath ? folderLocation(text) : archiveUrl.parse(text);
  if (location) return location;
  throw new Uncheckable(`--archive must be a folder, ${archiveUrl.expected}.`);
}

/** Goes on from a valid export to the files that it vouches for. */
export async function withArchive(
  chain: ExportVerdict,
  check: ArchiveCheck,
  location: ArchiveLocation,
): Promise<Verdict> {
  if (!chain.export) return chain;
  const { accountId, from, to } = chain.export;
  if (from !== null || to !== null) {
    throw new Uncheckable('may lack some seals of the archive. Export again, with no from or to.');
  }
  const variables = location.kind === 's3' ? localVariables() : {};
  const storage = await openStorage(location, (name) => variables[name]);
  const { checked: archive, fault } = await check.read(storage, accountId);
  if (!fault) return { ...chain, archive };
  return { ...chain, valid: false, firstInvalid: { ...fault, line: null }, export: null, archive };
}
