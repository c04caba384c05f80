import { counted, figure } from '../../common/wording.js';
import type { QuotaMeter } from '../../metering/meters.js';
import type { Use } from '../../metering/quota.store.js';
import { QUOTA_TYPES, type QuotaType } from '../alert-types.js';
import type { NewAlert } from '../alert.store.js';
import { percent, utcMinute } from '../phrases.js';
import type { AlertRules } from '../rules/alert-rules.js';

/** One quota in its present period. */
export interface Standing {
  readonly meter: QuotaMeter;
  readonly use: Use;
  /** The name of the account or the key whose quota it is. */
  readonly holder: string;
  readonly rules: Pick<AlertRules, 'quotaUsage' | 'disabledTypes'>;
}

/** The part of an alert's `details` that its end depends on. */
export interface RaisedFigures {
  readonly limit: number;
  readonly available: number;
  readonly threshold: number;
}

/** Neither spending nor a refund changes `available`. Only a new limit or a grant does. */
function unitsOf({ meter, use }: Standing): Record<'available' | 'remaining' | 'credits', number> {
  const credits = meter.lineageId === null ? use.credits : 0;
  const fromCredits = use.used - use.included - use.overage;
  const remaining = Math.max(0, meter.limit - use.included) + credits;
  return { available: meter.limit + fromCredits + credits, remaining, credits };
}

function holds(type: QuotaType, standing: Standing): boolean {
  const { available, remaining } = unitsOf(standing);
  // A customer who pays for every unit afterwards has nothing to run out of.
  if (available === 0) return type === 'quota_exhausted' && !standing.meter.allowsOverage;
  if (type === 'quota_exhausted') return remaining === 0;
  return (available - remaining) / available >= standing.rules.quotaUsage;
}

/** An alert's subject is the period, so a quota has one of each type in a period. */
export function quotaAlerts(standing: Standing, keyId: string): NewAlert[] {
  const { meter, use, holder, rules } = standing;
  const units = unitsOf(standing);
  const resetsAt = meter.end === null ? null : new Date(meter.end);
  const details = {
    quota: meter.lineageId === null ? 'account' : 'key',
    holder,
    plan: meter.plan,
    limit: meter.limit,
    used: use.used,
    ...units,
    threshold: rules.quotaUsage,
    resetsAt,
  };
  const reset = resetsAt
    ? `The quota resets at ${utcMinute(resetsAt)}.`
    : 'The quota never resets.';
  const advice =
    meter.lineageId === null
      ? 'For more units, move the account to a larger plan or add credits.'
      : "For more units, raise the key's quota.";
  return QUOTA_TYPES.filter(
    (type) => !rules.disabledTypes.includes(type) && holds(type, standing),
  ).map((type) => {
    const message = `The ${details.quota} "${holder}" ${describe(type, standing)} ${reset}`;
    return { type, keyId, subject: meter.id, message, advice, details };
  });
}

function describe(type: QuotaType, standing: Standing): string {
  const { available, remaining } = unitsOf(standing);
  if (type === 'quota_low') {
    const share = percent((available - remaining) / available);
    return `has used ${share} of its ${counted(available, 'unit')}, and has ${figure(remaining)} left.`;
  }
  const next = standing.meter.allowsOverage ? 'counted as overage' : 'refused with 402';
  return `has no units left, so its requests are ${next}.`;
}

/**
 * Why an alert is over, or null while it lasts. `standing` is undefined once its quota is gone.
 * A refund ends none, or a quota that hovers at its threshold would raise alert after alert.
 */
export function quotaResolution(
  alert: { type: QuotaType; subject: string; details: RaisedFigures },
  standing: Standing | undefined,
): string | null {
  const { type, subject, details: then } = alert;
  if (!standing) return 'The quota no longer applies.';
  if (standing.meter.id !== subject) return 'A new period has begun.';
  if (standing.rules.disabledTypes.includes(type)) return 'Its rule was turned off.';
  if (holds(type, standing)) return null;
  if (standing.meter.limit > then.limit) return 'The limit was raised.';
  if (unitsOf(standing).available > then.available) return 'Credits were added.';
  const relaxed = type === 'quota_low' && standing.rules.quotaUsage > then.threshold;
  return relaxed ? 'Its rule was changed.' : null;
}
