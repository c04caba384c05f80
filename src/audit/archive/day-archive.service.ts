import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { groupBy } from '../../common/group-by.js';
import { Database, type Transaction } from '../../database/database.js';
import { RequestBatchStore } from '../request-batch.store.js';
import { dayEdges } from '../seals/manifest.js';
import type { ArchiveFile } from './archive-file.entity.js';
import { ArchiveFileStore } from './archive-file.store.js';
import {
  accountOf,
  type ArchiveProof,
  dayFolder,
  filePath,
  filesDigest,
  readPath,
} from './archive-layout.js';
import { ArchiveLeaseStore } from './archive-lease.store.js';
import { ArchivePackerService, type PackedFile, RecordsAltered } from './archive-packer.service.js';
import { ArchiveSourceStore } from './archive-source.store.js';
import { type ArchiveStorage, ArchiveStorageError } from './storage/archive-storage.js';

/** One replica's turn at the archive. */
export interface ArchiveTurn {
  readonly storage: ArchiveStorage;
  readonly holder: string;
  readonly stopping: AbortSignal;
}

export interface DayCopy {
  readonly totals: { files: number; records: number; bytes: number };
  /** By account. */
  readonly proofs: ReadonlyMap<string, ArchiveProof>;
}

/** Someone else has written to one of our accounts' folders. */
export class ForeignFile extends Error {}

/** Copies one day into the archive, from wherever the last run left off. */
@Injectable()
export class DayArchiveService {
  constructor(
    private readonly database: Database,
    private readonly packer: ArchivePackerService,
    private readonly source: ArchiveSourceStore,
    private readonly files: ArchiveFileStore,
    private readonly lease: ArchiveLeaseStore,
    private readonly batches: RequestBatchStore,
  ) {}

  /** Null when more records of that day have arrived meanwhile. */
  async copy(day: string, turn: ArchiveTurn): Promise<DayCopy | null> {
    await this.files.forgetDropped(this.database, day);
    const written = await this.writeFiles(day, turn);
    const stored = await this.source.count(day, turn.stopping);
    // In this order, a late record that was counted is seen as either waiting or sealed.
    if (await this.batches.anyWaiting(this.database, dayEdges(day)[1])) return null;
    if ((await this.files.unarchived(this.database, day)).length > 0) return null;

    const files = await this.files.ofDay(day);
    const records = sum(files, 'records');
    if (stored > records) {
      throw new RecordsAltered(`It has ${stored} records, but its seals cover only ${records}.`);
    }
    if (files.length > 0) await this.checkFiles(day, files, written, turn);
    const proofs = new Map<string, ArchiveProof>();
    for (const [accountId, own] of groupBy(files, (file) => file.accountId)) {
      const digest = filesDigest(own);
      proofs.set(accountId, { files: own.length, records: sum(own, 'records'), digest });
    }
    return { totals: { files: files.length, records, bytes: sum(files, 'bytes') }, proofs };
  }

  /** One account's altered records do not keep the others' out of the archive. */
  private async writeFiles(day: string, turn: ArchiveTurn): Promise<Set<string>> {
    const written = new Set<string>();
    let altered: RecordsAltered | undefined;
    for (const { accountId, start } of await this.files.unarchived(this.database, day)) {
      try {
        for await (const packed of this.packer.files(accountId, day, start, turn.stopping)) {
          written.add(await this.writeFile(day, accountId, packed, turn));
        }
      } catch (error) {
        if (!(error instanceof RecordsAltered)) throw error;
        altered ??= error;
      }
    }
    if (altered) throw altered;
    return written;
  }

  private async writeFile(
    day: string,
    accountId: string,
    { content, sha256, records, start, next }: PackedFile,
    turn: ArchiveTurn,
  ): Promise<string> {
    const path = filePath(day, accountId, start, sha256);
    const file: ArchiveFile = {
      day,
      accountId,
      path,
      sha256,
      records,
      bytes: content.length,
      nextSeal: String(next.seal),
      nextPart: next.part,
      readBack: false,
    };
    // What a failed run left may hold some of the same records, which would be there twice.
    for (const left of await this.files.unconfirmed(day, accountId)) {
      if (left.path === path) continue;
      await this.lease.assertHeld(this.database, turn.holder);
      await turn.storage.remove(left.path);
    }
    await this.inTurn(turn, (tx) => this.files.announce(tx, file));
    await turn.storage.write(path, content);
    if (!content.equals(await turn.storage.read(path))) {
      throw new ArchiveStorageError(`${path} was read back with other content than was written.`);
    }
    await this.inTurn(turn, (tx) => this.files.confirm(tx, file));
    return path;
  }

  /** An earlier run's files are read once more, since anything may have happened to them. */
  private async checkFiles(
    day: string,
    files: readonly ArchiveFile[],
    written: ReadonlySet<string>,
    { storage, stopping }: ArchiveTurn,
  ): Promise<void> {
    const unseen = new Map(files.map((file) => [file.path, file]));
    const firstPaths = new Map([...files].reverse().map((file) => [file.accountId, file.path]));
    for await (const { path, bytes } of storage.list(dayFolder(day))) {
      stopping.throwIfAborted();
      const file = unseen.get(path);
      if (file) {
        const isIntact =
          bytes === file.bytes &&
          (written.has(path) || hash('sha256', await storage.read(path)) === file.sha256);
        if (isIntact) unseen.delete(path);
        continue;
      }
      const first = firstPaths.get(accountOf(path) ?? '');
      // Files of earlier seals were there before this day's late records.
      if (first === undefined || (readPath(path)?.seal ?? Infinity) < (readPath(first)?.seal ?? 0))
        continue;
      throw new ForeignFile(
        `This database did not write ${path}. Move that file away, and give each copy of the database an ARCHIVE_URL of its own.`,
      );
    }
    for (const file of unseen.values()) await this.files.redoFrom(file);
    const [lost] = unseen.keys();
    if (lost !== undefined) {
      throw new ArchiveStorageError(
        `${lost} is gone or has changed. The next run writes it again.`,
      );
    }
  }

  private inTurn(turn: ArchiveTurn, work: (tx: Transaction) => Promise<void>): Promise<void> {
    return this.database.transaction(async (tx) => {
      await this.lease.assertHeld(tx, turn.holder);
      await work(tx);
    });
  }
}

function sum(files: readonly ArchiveFile[], field: 'records' | 'bytes'): number {
  return files.reduce((total, file) => total + file[field], 0);
}
