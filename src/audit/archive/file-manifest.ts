import { createHash } from 'node:crypto';
import { createGunzip } from 'node:zlib';
import { paced } from '../../common/async/pacing.js';
import { POSITIONS_IN_A_PART } from '../seals/manifest.js';
import { sealedBytes, type SealedFields } from './sealed-bytes.js';

const LONGEST_LINE = 16 * 2 ** 20;

class Part {
  readonly digest = createHash('sha256');
  records = 0;
  first = Infinity;
  last = -Infinity;

  constructor(
    readonly batch: number,
    readonly part: number,
  ) {}

  line(): string {
    const { batch, part, records, first, last } = this;
    return [batch, part, records, first, last, this.digest.digest('hex')].join(' ');
  }
}

/**
 * The lines that seals' manifests must have for the records in an archive file. Null when it is not
 * gzipped JSON Lines of records. The service and `audit verify` both judge a file by this.
 */
export async function manifestOfFile(file: Buffer): Promise<string[] | null> {
  const manifest: string[] = [];
  let open: Part | undefined;
  let rest = '';
  const gunzip = createGunzip({ chunkSize: 128 * 1024 }).setEncoding('utf8');
  gunzip.end(file);
  try {
    for await (const text of gunzip as AsyncIterable<string>) {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      if (rest.length > LONGEST_LINE) return null;
      for await (const line of paced(lines)) {
        const record = JSON.parse(line) as SealedFields;
        const part = Math.floor(record.position / POSITIONS_IN_A_PART);
        if (!open || open.batch !== record.batch || open.part !== part) {
          if (open) manifest.push(open.line());
          open = new Part(record.batch, part);
        }
        const ms = Date.parse(record.requested_at);
        open.digest.update(sealedBytes(record, ms));
        open.records += 1;
        open.first = Math.min(open.first, ms);
        open.last = Math.max(open.last, ms);
      }
    }
  } catch {
    return null;
  }
  return open && rest === '' ? [...manifest, open.line()] : null;
}
