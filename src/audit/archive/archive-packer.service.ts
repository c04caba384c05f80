import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { manifestDigest, type ManifestLine, readLine } from '../seals/manifest.js';
import type { Cursor } from './archive-layout.js';
import { ArchiveSourceStore } from './archive-source.store.js';
import { manifestOfFile } from './file-manifest.js';

const PAGE = { records: 1000, parts: 200 };
/** About 120,000 records, or 4 to 7 MB once compressed. It bounds the memory that archiving takes. */
const FILE_CHARACTERS = 64 * 2 ** 20;

/** The database's records are not the ones that the chain vouches for. */
export class RecordsAltered extends Error {}

export interface PackedFile {
  readonly content: Buffer;
  readonly sha256: string;
  readonly records: number;
  readonly start: Cursor;
  readonly next: Cursor;
}

interface Part extends ManifestLine {
  readonly line: string;
  readonly start: Cursor;
  readonly next: Cursor;
}

/** Turns an account's sealed records into files. The same records always give the same files. */
@Injectable()
export class ArchivePackerService {
  /** Tests make it small. */
  fileCharacters = FILE_CHARACTERS;

  constructor(private readonly source: ArchiveSourceStore) {}

  /** Each file has been unpacked again and found to match the seals. Throws `RecordsAltered` if not. */
  async *files(
    accountId: string,
    day: string,
    start: Cursor,
    stopping: AbortSignal,
  ): AsyncGenerator<PackedFile> {
    let file: OpenFile | undefined;
    for await (const page of pages(this.parts(accountId, day, start))) {
      stopping.throwIfAborted();
      file ??= new OpenFile();
      await file.add(page, await this.source.lines(accountId, page));
      if (file.characters < this.fileCharacters) continue;
      yield await file.close(accountId);
      file = undefined;
    }
    if (file) yield await file.close(accountId);
  }

  private async *parts(accountId: string, day: string, from: Cursor): AsyncGenerator<Part> {
    const seals = this.source.seals(accountId, day, from.seal);
    for await (const { sequence: seal, digest, manifest } of seals) {
      if (manifest === null || manifestDigest(manifest) !== digest) {
        throw new RecordsAltered(
          `The manifest of entry ${seal} of ${accountId} was edited or deleted.`,
        );
      }
      const lines = manifest.split('\n');
      for (const [index, line] of lines.entries()) {
        if (seal === from.seal && index < from.part) continue;
        const next =
          index + 1 < lines.length ? { seal, part: index + 1 } : { seal: seal + 1, part: 0 };
        yield { ...readLine(line), line, start: { seal, part: index }, next };
      }
    }
  }
}

async function* pages(parts: AsyncIterable<Part>): AsyncGenerator<Part[]> {
  let page: Part[] = [];
  let records = 0;
  for await (const part of parts) {
    page.push(part);
    records += part.records;
    if (records < PAGE.records && page.length < PAGE.parts) continue;
    yield page;
    page = [];
    records = 0;
  }
  if (page.length > 0) yield page;
}

class OpenFile {
  characters = 0;
  private readonly parts: Part[] = [];
  private readonly gzip = createGzip({ level: 9, memLevel: 9 });
  private readonly content = buffer(this.gzip);

  async add(parts: readonly Part[], lines: string): Promise<void> {
    this.parts.push(...parts);
    this.characters += lines.length;
    await new Promise((written) => this.gzip.write(lines, written));
  }

  async close(accountId: string): Promise<PackedFile> {
    this.gzip.end();
    const content = await this.content;
    const found = (await manifestOfFile(content)) ?? [];
    const [first, last] = [this.parts[0], this.parts.at(-1)];
    if (!first || !last) throw new Error('An archive file has no records.');
    const differing = this.parts.find(({ line }, index) => line !== found[index]);
    if (differing || found.length !== this.parts.length) {
      const { place, start } = differing ?? last;
      throw new RecordsAltered(
        `The records of ${accountId} from ${place.from} to ${place.to} differ from their seal, entry ${start.seal}.`,
      );
    }
    return {
      content,
      sha256: createHash('sha256').update(content).digest('hex'),
      records: this.parts.reduce((sum, { records }) => sum + records, 0),
      start: first.start,
      next: last.next,
    };
  }
}
