import { counted, figure } from '../../common/wording.js';
import type { NewAlert, Resolution } from '../alert.store.js';
import { oneLine, percent } from '../phrases.js';
import { keyLabel, keyPath } from './life-alerts.js';
import { USED_AGAIN } from './review.js';
import { type Breach, type Clues, type Recovery, WINDOW_MINUTES } from './traffic.store.js';

const WINDOW = `${WINDOW_MINUTES} minutes`;

export function trafficAlert(breach: Breach, clues: Clues): NewAlert {
  const { type, subject, key } = breach;
  return { type, subject, keyId: key.id, ...wordsFor(breach, clues) };
}

function wordsFor(
  { type, key, count, outOf, threshold }: Breach,
  clues: Clues,
): Pick<NewAlert, 'message' | 'advice' | 'details'> {
  const label = keyLabel(key);
  const log = `GET ${keyPath(key.id)}/audit-logs?order=desc`;
  const seen = { threshold, windowMinutes: WINDOW_MINUTES, ...clues };
  switch (type) {
    case 'high_error_rate':
      return {
        message: `${figure(count)} of ${figure(outOf)} requests with the key ${label} failed in ${WINDOW}: ${percent(count / outOf)}, where the threshold is ${percent(threshold)}.${commonestFailure(clues)}`,
        advice: `${whereToLook(clues)} ${log} lists its requests.`,
        details: { requests: outOf, failed: count, errorRate: count / outOf, ...seen },
      };
    case 'unauthorized_attempts': {
      const from = clues.ipAddresses.length > 0 ? ` From: ${clues.ipAddresses.join(', ')}.` : '';
      return {
        message: `${counted(count, 'request')} with the key ${label} got 401 or 403 in ${WINDOW}, where the threshold is ${figure(threshold)}.${commonestFailure(clues)}${from}`,
        advice: `If the caller is yours, correct its key or what the key may do. If it is not, the secret is out: DELETE ${keyPath(key.id)} revokes it, and is harmless to repeat. ${log} lists its requests.`,
        details: { attempts: count, ...seen },
      };
    }
    case 'approaching_rate_limit':
      return {
        message: `The key ${label} made ${counted(count, 'request')} in one minute: ${percent(count / outOf)} of its limit of ${figure(outOf)}, where the threshold is ${percent(threshold)}. Requests over the limit get 429.`,
        advice: `Raise rateLimit with PATCH ${keyPath(key.id)} if this traffic is expected. If not, look through ${log} for a retry loop or an unknown caller.`,
        details: { requests: count, rateLimit: outOf, rateLimitUsage: count / outOf, threshold },
      };
  }
}

function commonestFailure({ commonest }: Clues): string {
  if (commonest === null) return '';
  const { statusCode, reason, method, endpoint } = commonest;
  return oneLine(
    ` Most often: ${statusCode}${reason ? ` ${reason}` : ''} on ${method} ${endpoint}.`,
  );
}

function whereToLook({ commonest }: Clues): string {
  if (commonest?.reason === 'rate_limited')
    return "The key is over one of its limits: slow its caller down, or raise the key's limits.";
  if (commonest?.reason)
    return 'This service refuses these requests: correct the caller, or what the key may do.';
  if ((commonest?.statusCode ?? 0) >= 500)
    return 'The API is failing or cannot be reached: check its health and its last deployment.';
  return 'The API rejects these requests: check what the caller sends.';
}

const RECOVERED: Record<Recovery['type'], string> = {
  high_error_rate: 'The error rate is back within its rule.',
  approaching_rate_limit: 'The use of the rate limit is back within its rule.',
  unauthorized_attempts: 'The answers of 401 and 403 are back within their rule.',
  key_unused: USED_AGAIN,
};

export function trafficResolution({ type, subject }: Recovery): Resolution {
  return { type, subject, resolution: RECOVERED[type] };
}
