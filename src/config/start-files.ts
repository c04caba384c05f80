/** By path. */
export type StartFiles = Map<string, Buffer>;

let pinned: StartFiles | undefined;

/**
 * From now on a file is read from `files`, or added to it. A worker that replaces another must
 * apply the rules that its fellows have, whatever has been saved since they started.
 */
export function pinStartFiles(files: StartFiles): void {
  pinned = files;
}

/** The bytes of a file that configures the service. `read` gets them from the disk. */
export function readStartFile(file: string, read: (file: string) => Buffer): Buffer {
  const bytes = pinned?.get(file) ?? read(file);
  pinned?.set(file, bytes);
  return bytes;
}
