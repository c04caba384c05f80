import { expect, it } from 'vitest';
import { restartDelay } from './restart-delay.js';

it('doubles through a crash loop, up to 30 seconds', () => {
  let delay = 0;
  const delays = Array.from({ length: 9 }, () => (delay = restartDelay(delay, 100)));
  expect(delays).toEqual([250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]);
});

it('starts afresh after a worker that served for a while', () => {
  expect(restartDelay(30_000, 30_000)).toBe(250);
});
