const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;

/** A worker that served this long was not part of a crash loop. */
const STEADY_MS = 30_000;

/** How long to wait before replacing a worker, given the wait before that worker was started. */
export function restartDelay(previousDelayMs: number, servedMs: number): number {
  if (previousDelayMs === 0 || servedMs >= STEADY_MS) return FIRST_DELAY_MS;
  return Math.min(previousDelayMs * 2, LONGEST_DELAY_MS);
}
