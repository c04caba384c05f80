import { DAY_MS } from '../common/clock.js';
import { counted, listed } from '../common/wording.js';
import { UNUSED_DAYS } from '../keys/key-thresholds.js';
import { ADMIN_SCOPE } from '../permissions/scopes.js';
import {
  type Finding,
  FINDING_TYPES,
  type FindingType,
  type ReportKey,
  type ReportMember,
  type Severity,
} from './report-entries.dto.js';

export const ROTATION_DAYS = 90;

/** All that the findings about one key depend on, besides the instant they are judged at. */
export interface KeyFacts extends Pick<
  ReportKey,
  | 'id'
  | 'name'
  | 'environment'
  | 'status'
  | 'permissions'
  | 'expiresAt'
  | 'lastUsedAt'
  | 'importedAt'
  | 'ageDays'
> {
  /** When its secret was issued. */
  readonly issuedAt: Date;
  /** Set once it has been replaced and its end is fixed. */
  readonly graceEndsAt: Date | null;
  /** Whether it was admitted in the last `UNUSED_DAYS`. Read only if `lastUsedAt` is later still. */
  readonly usedLately: boolean;
  /** The period's requests that carried it in the URL. */
  readonly inQuery: number;
  /** The names of members who saw its secret and have left. */
  readonly formerHolders: readonly string[];
  /** The scopes that no request in the period needed. Empty when that is not known. */
  readonly unusedScopes: readonly string[];
}

type Rule = (key: KeyFacts, asOf: Date) => Pick<Finding, 'severity' | 'message'> | null;

/** A disabled key counts, since its secret works again as soon as it is enabled. */
const inService = ({ status }: KeyFacts): boolean =>
  status === 'active' || status === 'rotating' || status === 'disabled';

export const daysBetween = (from: Date, to: Date): number =>
  Math.floor((to.getTime() - from.getTime()) / DAY_MS);

const ADMIN_FINDING = 'admin_without_second_factor';
const KEY_FINDINGS = FINDING_TYPES.filter((type) => type !== ADMIN_FINDING);

const RULES: Record<Exclude<FindingType, typeof ADMIN_FINDING>, Rule> = {
  exposed_to_former_member(key) {
    if (!inService(key) || key.formerHolders.length === 0) return null;
    const who = `${listed(key.formerHolders)}, who ${key.formerHolders.length > 1 ? 'have' : 'has'}`;
    const cure = key.status === 'rotating' ? 'Revoke it once it is replaced' : 'Rotate it';
    return { severity: 'high', message: `Its secret was shown to ${who} left. ${cure}.` };
  },

  overly_permissive(key) {
    const wildcards = key.permissions.filter((scope) => scope.endsWith('.*'));
    if (!inService(key) || wildcards.length === 0) return null;
    const cure = 'Grant only the scopes that it needs.';
    if (wildcards.includes(ADMIN_SCOPE)) {
      return { severity: 'high', message: `It holds admin.*, which covers every scope. ${cure}` };
    }
    const message = `It holds ${listed(wildcards)}, and so any scope added there later. ${cure}`;
    return { severity: 'medium', message };
  },

  key_in_query(key) {
    if (key.inQuery === 0) return null;
    const found = `It was sent in the URL of ${counted(key.inQuery, 'request')}, where proxies and browsers log it.`;
    return inService(key)
      ? { severity: 'medium', message: `${found} Send it in a header, and rotate it.` }
      : { severity: 'low', message: `${found} It has ended: check how its replacement is sent.` };
  },

  not_rotated(key, asOf) {
    const age = daysBetween(key.issuedAt, asOf);
    if (!inService(key) || key.graceEndsAt !== null || age < ROTATION_DAYS) return null;
    const cure =
      key.status === 'rotating' ? 'Claim its successor' : 'Rotate it, or give it a schedule';
    const days = `${key.ageDays === null ? 'at least ' : ''}${counted(age, 'day')}`;
    return { severity: 'medium', message: `Its secret is ${days} old. ${cure}.` };
  },

  unused(key, asOf) {
    const idle = idleness(key, asOf);
    if (!inService(key) || idle === null) return null;
    return { severity: 'low', message: `${idle} Revoke it if it is not needed.` };
  },

  no_expiry(key) {
    if (!inService(key) || key.expiresAt !== null || key.graceEndsAt !== null) return null;
    return { severity: 'low', message: 'It never expires. Give it an expiry.' };
  },

  unused_scopes(key) {
    if (!inService(key) || key.unusedScopes.length === 0) return null;
    const message = `No request in the period needed ${listed(key.unusedScopes)}. Remove what it does not need.`;
    return { severity: 'low', message };
  },
};

function idleness(key: KeyFacts, asOf: Date): string | null {
  const { importedAt, lastUsedAt, usedLately } = key;
  // Nothing is known about a key's use before its import.
  const since = importedAt ?? key.issuedAt;
  if (lastUsedAt !== null && lastUsedAt > asOf) {
    if (usedLately || daysBetween(since, asOf) < UNUSED_DAYS) return null;
    return `It went unused for the ${UNUSED_DAYS} days up to the period's end, and was used again later.`;
  }
  const days = daysBetween(lastUsedAt ?? since, asOf);
  if (days < UNUSED_DAYS) return null;
  return lastUsedAt === null && importedAt === null
    ? `It has never been used in its ${counted(days, 'day')}.`
    : `It has not been used for ${counted(days, 'day')}.`;
}

/** A test key reaches no live system, so its findings are one step less severe. */
const FOR_TEST_KEYS: Record<Severity, Severity> = { high: 'medium', medium: 'low', low: 'low' };

export function findingsOf(key: KeyFacts, asOf: Date): Finding[] {
  return KEY_FINDINGS.flatMap((type) => {
    const found = RULES[type](key, asOf);
    if (found === null) return [];
    const severity = key.environment === 'test' ? FOR_TEST_KEYS[found.severity] : found.severity;
    return [{ type, severity, keyId: key.id, keyName: key.name, message: found.message }];
  });
}

/** `keyId` and `keyName` are empty and not null, since programs written for 1.0 read them as text. */
export function passwordOnlyFinding({
  id,
  name,
  email,
}: Pick<ReportMember, 'id' | 'name' | 'email'>): Finding {
  const message = `The admin ${email ?? name} can sign in with a password alone. Have them add a second factor, and require one of the account.`;
  const who = { keyId: '', keyName: '', userId: id, userName: name };
  return { type: ADMIN_FINDING, severity: 'high', ...who, message };
}
