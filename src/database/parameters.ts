/** Collects the values of a statement that is put together from optional parts. */
export class Parameters {
  /** `values` are those that the statement names by number. */
  constructor(readonly values: unknown[] = []) {}

  /** Returns the placeholder to write in the SQL. */
  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

type Element = string | number | boolean | null | undefined;

/**
 * An array parameter without the driver's costly escaping, so it is for our own ids, digests and
 * numbers. Users' text must be `quoted` first.
 */
export function arrayOf(elements: readonly Element[]): string;
export function arrayOf<Row>(rows: readonly Row[], elementOf: (row: Row) => Element): string;
export function arrayOf(
  rows: readonly unknown[],
  elementOf = (row: unknown) => row as Element,
): string {
  let text = '';
  for (const row of rows) text += `,${elementOf(row) ?? 'NULL'}`;
  return `{${text.slice(1)}}`;
}

export function quoted(text: string | null): string | null {
  return text === null ? null : `"${text.replace(/["\\]/g, '\\$&')}"`;
}
