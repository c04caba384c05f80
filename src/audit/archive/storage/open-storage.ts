import type { ArchiveLocation } from '../../../config/archive-url.js';
import type { LookUp } from '../../../config/settings.js';
import type { ArchiveStorage } from './archive-storage.js';
import { FolderStorage } from './folder-storage.js';

/** The S3 client is loaded only for a bucket. `stopping` cuts off its calls. */
export async function openStorage(
  location: ArchiveLocation,
  lookUp: LookUp,
  stopping?: AbortSignal,
): Promise<ArchiveStorage> {
  if (location.kind === 'folder') return new FolderStorage(location.path);
  const { S3Storage } = await import('./s3-storage.js');
  return new S3Storage(location, lookUp, stopping);
}
