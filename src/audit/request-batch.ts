import { randomUUID } from 'node:crypto';
import { DAY_MS } from '../common/clock.js';
import { packedLine } from './packed-record.js';
import { type RecordKey, recordKey } from './record-key.js';
import type { StoredNeed } from './request-need.js';
import type { RequestRecord } from './request-record.js';

const ROWS_IN_A_CHUNK = 32;

/**
 * Request records on their way to the database, as the text that `COPY` reads. They become bytes
 * while they are fresh: kept as objects, they cost the garbage collector more than the whole check.
 */
export class RequestBatch {
  /** The same on every try, so a batch whose commit went unacknowledged is not written twice. */
  readonly token = randomUUID();
  /** Whole days since 1970 that the records fall in. */
  readonly days = new Set<number>();
  /** Uses that leave no record, by the key's id. */
  readonly lastUses = new Map<string, { accountId: string; at: number }>();
  /** What the records refer to. */
  readonly needs = new Set<StoredNeed>();
  readonly keys = new Set<RecordKey>();
  size = 0;
  firstAt = Infinity;
  lastAt = 0;

  private readonly chunks: Buffer[] = [];
  private text = '';
  /** Refusals by position. They stay objects, since later ones may be merged into them. */
  private readonly refusals = new Map<number, RequestRecord>();
  private at = NaN;
  private time = '';

  add(record: RequestRecord): void {
    const position = this.size++;
    if (record.at !== this.at) this.note(record.at);
    if (record.need) this.needs.add(record.need);
    if (record.reason === null) this.text += this.line(position, this.time, record);
    else this.refusals.set(position, record);
    if (this.size % ROWS_IN_A_CHUNK === 0) this.closeChunk();
  }

  noteUse(keyId: string, accountId: string, at: number): void {
    const known = this.lastUses.get(keyId);
    if (!known) this.lastUses.set(keyId, { accountId, at });
    else if (known.at < at) known.at = at;
  }

  /** Every record so far, in the order of `PACKED_COLUMNS`. */
  bytes(): Buffer {
    for (const [position, record] of this.refusals) {
      this.text += this.line(position, new Date(record.at).toISOString(), record);
    }
    this.refusals.clear();
    this.closeChunk();
    return Buffer.concat(this.chunks);
  }

  private line(position: number, time: string, record: RequestRecord): string {
    const key = recordKey(record.accountId, record.keyId);
    this.keys.add(key);
    return packedLine(position, time, key.ref, record);
  }

  private note(at: number): void {
    this.at = at;
    this.time = new Date(at).toISOString();
    this.firstAt = Math.min(this.firstAt, at);
    this.lastAt = Math.max(this.lastAt, at);
    this.days.add(Math.floor(at / DAY_MS));
  }

  private closeChunk(): void {
    if (this.text !== '') this.chunks.push(Buffer.from(this.text));
    this.text = '';
  }
}
