/** The fields of an archived line that a seal covers. */
export interface SealedFields {
  /** ISO 8601 in UTC, with three or six decimals. */
  readonly requested_at: string;
  readonly batch: number;
  readonly position: number;
  readonly count: number;
  readonly latency_ms: number | null;
  readonly status: number;
  readonly in_query: boolean;
  readonly account_id: string;
  readonly key_id: string;
  readonly user_id: string | null;
  readonly method: string;
  readonly path: string;
  readonly pattern: string;
  readonly reason: string | null;
  readonly ip_address: string | null;
  readonly request_id: string | null;
}

const TEXTS = [
  'account_id',
  'key_id',
  'user_id',
  'method',
  'path',
  'pattern',
  'reason',
  'ip_address',
  'request_id',
] as const;

const OID = { bool: 16, int2: 21, int4: 23, text: 25, float4: 700, timestamptz: 1184 };
const FIELDS = 15;
const NULL = -1;
const POSTGRES_EPOCH_MS = Date.UTC(2000, 0);
/** More than the fields' headers and all that is not text. */
const FIXED_BYTES = 160;

let scratch = Buffer.alloc(4096);

/**
 * What `RECORD_BYTES` in seal.store.ts gives for a record, made without a database. `ms` is the
 * record's time. The bytes are good until the next call.
 */
export function sealedBytes(record: SealedFields, ms: number): Buffer {
  let most = FIXED_BYTES;
  for (const name of TEXTS) most += 3 * (record[name]?.length ?? 0);
  if (most > scratch.length) scratch = Buffer.alloc(most);
  const out = scratch;

  let end = out.writeInt32BE(FIELDS, 0);
  /** Writes a field's header, and gives the place of its value. */
  const field = (oid: number, length: number): number =>
    out.writeInt32BE(length, out.writeInt32BE(oid, end));

  const micros = (ms - POSTGRES_EPOCH_MS) * 1000 + Number(record.requested_at.slice(23, -1));
  end = out.writeBigInt64BE(BigInt(micros), field(OID.timestamptz, 8));
  end = out.writeInt32BE(record.position, field(OID.int4, 4));
  end = out.writeInt32BE(record.count, field(OID.int4, 4));
  end =
    record.latency_ms === null
      ? field(OID.float4, NULL)
      : out.writeFloatBE(record.latency_ms, field(OID.float4, 4));
  end = out.writeInt16BE(record.status, field(OID.int2, 2));
  end = out.writeInt8(Number(record.in_query), field(OID.bool, 1));
  for (const name of TEXTS) {
    const text = record[name];
    const length = text === null ? NULL : out.write(text, end + 8);
    end = field(OID.text, length) + Math.max(length, 0);
  }
  return out.subarray(0, end);
}
