import { createHash } from 'node:crypto';
import { DAY_MS } from '../../common/clock.js';
import type { RecordPlace } from '../chain/fault.js';

// A manifest has a line for each part of a batch that holds records of one account and UTC day:
// `batch part records firstMs lastMs sha256`. Stored seals depend on this form, so it never changes.
// `manifestLines` in seal.store.ts writes it from rows, and `manifestOfFile` from an archive's file.

export const POSITIONS_IN_A_PART = 1000;

export interface ManifestLine {
  readonly batch: string;
  readonly part: number;
  readonly records: number;
  readonly place: RecordPlace;
}

export function manifestDigest(manifest: string): string {
  return createHash('sha256').update(manifest).digest('hex');
}

export function readLine(line: string): ManifestLine {
  const [batch = '', part, records, first, last] = line.split(' ');
  const [from, to] = [new Date(Number(first)).toISOString(), new Date(Number(last)).toISOString()];
  return { batch, part: Number(part), records: Number(records), place: { batch, from, to } };
}

export function batchOf(line: string): string {
  return line.slice(0, line.indexOf(' '));
}

/** The first instant of a day such as `2027-03-01`, and of the day after. */
export function dayEdges(day: string): [start: Date, end: Date] {
  const start = new Date(`${day}T00:00:00Z`);
  return [start, new Date(start.getTime() + DAY_MS)];
}

export function wholeDay(day: string): RecordPlace {
  const [start, end] = dayEdges(day);
  return { batch: null, from: start.toISOString(), to: new Date(end.getTime() - 1).toISOString() };
}
