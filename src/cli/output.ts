import { UNSAFE_CHARACTERS } from '../common/input/unsafe-characters.js';

/** Users' text with nothing left in it that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(UNSAFE_CHARACTERS, ' ');
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** Remarks go to standard error, so that a script reads only the result. */
export function remark(text: string): void {
  console.error(printable(text));
}

export function table(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => printable(cell).padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
