/**
 * A condition that lets the statement's commit return before the disk has it, unless `durable`.
 * PostgreSQL writes it within a second, and before any later commit that does wait.
 */
export const commitLazilyUnless = (durable: string): string =>
  `CASE WHEN ${durable}::boolean THEN true
    ELSE set_config('synchronous_commit', 'off', true) IS NOT NULL END`;

/** `$first, …` up to `$last`. */
export function placeholders(first: number, last: number): string {
  return Array.from({ length: last - first + 1 }, (_, index) => `$${first + index}`).join(', ');
}
