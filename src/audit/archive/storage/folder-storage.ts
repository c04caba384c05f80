import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '../../../common/errors/system-error.js';
import { type ArchiveStorage, ArchiveStorageError, type StoredFile } from './archive-storage.js';

export class FolderStorage implements ArchiveStorage {
  constructor(private readonly root: string) {}

  async write(path: string, content: Buffer): Promise<void> {
    const file = join(this.root, path);
    const partial = this.partialOf(path);
    try {
      await mkdir(dirname(file), { recursive: true, mode: 0o750 });
      await writeFile(partial, content, { mode: 0o640, flush: true });
      await rename(partial, file);
      for (const folder of ['..', '../..', '../../..']) await syncFolder(join(file, folder));
    } catch (error) {
      await rm(partial, { force: true }).catch(() => undefined);
      throw ArchiveStorageError.of('write', file, error);
    }
  }

  async read(path: string): Promise<Buffer> {
    const file = join(this.root, path);
    try {
      return await readFile(file);
    } catch (error) {
      throw ArchiveStorageError.of('read', file, error);
    }
  }

  async remove(path: string): Promise<void> {
    const file = join(this.root, path);
    try {
      await rm(this.partialOf(path), { force: true });
      await rm(file, { force: true });
    } catch (error) {
      throw ArchiveStorageError.of('remove', file, error);
    }
  }

  async *list(prefix: string): AsyncGenerator<StoredFile> {
    try {
      yield* this.walk('', prefix);
    } catch (error) {
      throw ArchiveStorageError.of('list', this.root, error);
    }
  }

  private async *walk(folder: string, prefix: string): AsyncGenerator<StoredFile> {
    for (const name of await readdir(join(this.root, folder))) {
      const path = folder + name;
      if (!path.startsWith(prefix) && !prefix.startsWith(`${path}/`)) continue;
      const found = await stat(join(this.root, path));
      if (found.isDirectory()) yield* this.walk(`${path}/`, prefix);
      else if (path.startsWith(prefix)) yield { path, bytes: found.size };
    }
  }

  /** Outside the days' folders, so that no query meets half a file. A retry takes the same name. */
  private partialOf(path: string): string {
    return join(this.root, `.${basename(path)}.partial`);
  }
}

/** A rename survives a power cut only once its folder is on the disk. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path);
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    // Windows and some network file systems cannot sync a folder.
    if (!['EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM'].includes(errorCode(error) ?? '')) throw error;
  }
}
