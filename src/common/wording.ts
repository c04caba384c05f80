const NUMBER = new Intl.NumberFormat('en-US');
const MOST_LISTED = 5;

export function figure(count: number): string {
  return NUMBER.format(count);
}

/** "1 key", "2,000 keys". */
export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** "a", "a and b", "a, b, c, d, e and 3 more". */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED);
  const last = names.length > MOST_LISTED ? `${names.length - MOST_LISTED} more` : shown.pop();
  return shown.length === 0 ? (last ?? '') : `${shown.join(', ')} and ${last}`;
}
