export interface StoredFile {
  /** From the archive's root, with `/` between folders. */
  readonly path: string;
  readonly bytes: number;
}

/** Far above what the service writes, so a larger file is not one of its own. */
export const LARGEST_FILE = 256 * 2 ** 20;

/** A folder or a bucket. Every method fails with an `ArchiveStorageError`. */
export interface ArchiveStorage {
  /** The file appears whole and durable, or not at all. */
  write(path: string, content: Buffer): Promise<void>;
  read(path: string): Promise<Buffer>;
  /** Succeeds when there is no such file. */
  remove(path: string): Promise<void>;
  /** The files whose path starts with `prefix`, in no particular order. */
  list(prefix: string): AsyncIterable<StoredFile>;
}

/** It has no `code`, so a bucket's refused connection is not taken for the database's. */
export class ArchiveStorageError extends Error {
  static of(action: string, place: string, error: unknown): ArchiveStorageError {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    const reason = cause instanceof Error ? cause.message || cause.name : String(cause);
    return new ArchiveStorageError(`Cannot ${action} ${place} (${reason}).`);
  }
}
