import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Format } from './setting-formats.js';

/** `url` is how messages and the audit trail name the place. A `prefix` is empty or ends in `/`. */
export type ArchiveLocation = { readonly url: string } & (
  | { readonly kind: 'folder'; readonly path: string }
  | { readonly kind: 's3'; readonly bucket: string; readonly prefix: string }
);

export const archiveUrl: Format<ArchiveLocation> = {
  expected:
    'file:///an/absolute/folder or s3://bucket/prefix. Credentials and an endpoint go in the AWS_* variables',
  confidential: true,
  parse: (text) => (/^s3:/i.test(text) ? parseBucket(text) : parseFolder(text)),
};

export function folderLocation(path: string): ArchiveLocation {
  return { kind: 'folder', url: path, path: resolve(path) };
}

/** As in the AWS command line, the prefix is taken as it is written, with no percent-decoding. */
function parseBucket(text: string): ArchiveLocation | undefined {
  const [, bucket, path = ''] = /^s3:\/\/(\w[\w.-]{1,254})(\/[^?#\p{Cc}]*)?$/iu.exec(text) ?? [];
  const folders = path.split('/').filter((folder) => folder !== '');
  if (bucket === undefined || folders.some((folder) => /^\.\.?$/.test(folder))) return undefined;
  const prefix = folders.map((folder) => `${folder}/`).join('');
  return { kind: 's3', url: `s3://${[bucket, ...folders].join('/')}`, bucket, prefix };
}

function parseFolder(text: string): ArchiveLocation | undefined {
  if (!/^file:\/[^?#]+$/i.test(text)) return undefined;
  try {
    const path = fileURLToPath(text);
    return path.includes('\0') ? undefined : { ...folderLocation(path), url: text };
  } catch {
    return undefined;
  }
}
