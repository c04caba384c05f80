import { DAY_MS, HOUR_MS } from '../common/clock.js';
import { Problem } from '../common/errors/problem.js';
import { assertPeriod } from '../common/input/period.js';
import type { Grain } from './spans.js';
import type { UsageQuery } from './usage.dto.js';

/** The longest period that usage answers for. */
export const MOST_DAYS = 3660;

export interface UsagePeriod {
  readonly period: string | null;
  readonly from: Date;
  /** Included. */
  readonly to: Date;
  readonly interval: Grain;
}

export function usagePeriod(query: UsageQuery, now: Date): UsagePeriod {
  const { to = now } = query;
  if (query.period !== undefined && (query.from ?? query.to)) {
    throw Problem.invalidField('period', 'cannot be sent with from or to. Send one or the other.');
  }
  const period = query.from ? null : (query.period ?? '7d');
  const from = query.from ?? new Date(to.getTime() - lengthOf(period));
  assertPeriod(from, to, 'to', 'from');
  const length = to.getTime() - from.getTime();
  if (length > MOST_DAYS * DAY_MS) {
    throw Problem.invalidField(
      'from',
      `is too far back. Ask for at most ${MOST_DAYS} days at a time.`,
    );
  }
  const interval = length <= 2 * HOUR_MS ? 'minute' : length <= 3 * DAY_MS ? 'hour' : 'day';
  return { period, from, to, interval };
}

/**
 * Before `keptFrom` nothing finer than an hour is left. An edge that lies there moves out to the
 * whole hour, so that the counts are still exact for the period that the answer names.
 */
export function answerable(asked: UsagePeriod, keptFrom: Date): UsagePeriod {
  if (asked.from >= keptFrom) return asked;
  const hourOf = (time: Date): number => Math.floor(time.getTime() / HOUR_MS) * HOUR_MS;
  return {
    period: asked.period,
    from: new Date(hourOf(asked.from)),
    to: asked.to < keptFrom ? new Date(hourOf(asked.to) + HOUR_MS - 1) : asked.to,
    interval: asked.interval === 'minute' ? 'hour' : asked.interval,
  };
}

function lengthOf(period: string | null): number {
  const [, count, unit] = /^(\d+)([hd])$/.exec(period ?? '') ?? [];
  const length = Number(count) * (unit === 'h' ? HOUR_MS : DAY_MS);
  if (length > 0 && length <= MOST_DAYS * DAY_MS) return length;
  throw Problem.invalidField(
    'period',
    `must be hours or days, such as 24h or 30d, from 1h to ${MOST_DAYS}d.`,
  );
}
