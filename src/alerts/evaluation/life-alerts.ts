import { redactSecrets } from '../../common/secrets/redact-secrets.js';
import { counted } from '../../common/wording.js';
import type { FoundAt, KeyNotice } from '../../keys/key-notices.js';
import type { AlertType } from '../alert-types.js';
import type { NewAlert } from '../alert.store.js';
import type { NamedKey } from '../directory.store.js';
import { oneLine, utcMinute } from '../phrases.js';

type Words = Pick<NewAlert, 'message' | 'advice' | 'details'>;

/** Keep a space after it, so that it can be copied out of a sentence. */
export const keyPath = (id: string): string => `/api/v1/api-keys/${id}`;

export function keyLabel({ name, keyPreview }: NamedKey): string {
  return `"${oneLine(redactSecrets(name))}"${keyPreview === null ? '' : ` (${keyPreview})`}`;
}

function about(key: NamedKey, type: AlertType, words: Words): NewAlert {
  return { type, keyId: key.id, subject: key.id, ...words };
}

export function expiringAlert(key: NamedKey, expiresAt: Date, expiringDays: number): NewAlert {
  return about(key, 'key_expiring', {
    message: `The key ${keyLabel(key)} expires at ${utcMinute(expiresAt)}. Its requests get 401 from then on.`,
    advice: `Rotate it with POST ${keyPath(key.id)}/rotate and deploy the new secret, or move its expiresAt. An expired key cannot be brought back.`,
    details: { expiresAt, expiringDays },
  });
}

export function unusedAlert(
  key: NamedKey & { lastUsedAt: Date | null; createdAt: Date },
  unusedDays: number,
): NewAlert {
  const { lastUsedAt, createdAt } = key;
  const last = lastUsedAt
    ? `It was last used at ${utcMinute(lastUsedAt)}.`
    : `It has never been used since it was added at ${utcMinute(createdAt)}.`;
  return about(key, 'key_unused', {
    message: `The key ${keyLabel(key)} has been idle for ${counted(unusedDays, 'day')} or more. ${last}`,
    advice: `Revoke it with DELETE ${keyPath(key.id)} if nothing needs it. If you are unsure, set "enabled": false first, which can be undone.`,
    details: { lastUsedAt, unusedDays },
  });
}

export function noticeAlert(key: NamedKey, notice: KeyNotice): NewAlert {
  return about(key, notice.type, { ...wordsFor(key, notice), details: notice.details });
}

/** No full stop follows the address, so that it can be copied. */
function whereFound({ url, source }: FoundAt): string {
  const kind = source === null ? '' : ` The source is "${source}".`;
  return url === null ? kind : `${kind} It was found at ${url}`;
}

function wordsFor(key: NamedKey, { type, details }: KeyNotice): Omit<Words, 'details'> {
  const label = keyLabel(key);
  const claim = (id: string): string =>
    `Get the new secret with POST ${keyPath(id)}/claim and deploy it.`;
  const from = (address: string | null): string => (address === null ? '' : ` from ${address}`);
  switch (type) {
    case 'rotation_pending': {
      const end = details.graceEndsAt
        ? `The old key stops working at ${utcMinute(details.graceEndsAt)}, claimed or not.`
        : "The old key's grace period starts at the claim.";
      return {
        message: `The key ${label} is being rotated, and its successor has no secret yet. ${end}`,
        advice: claim(details.successorId),
      };
    }
    case 'grace_ending':
      return {
        message: `The key ${label} was rotated, and stops working at ${utcMinute(details.graceEndsAt)}. Its successor has ${details.claimed ? '' : 'not '}been claimed.`,
        advice: details.claimed
          ? `Move its remaining callers to ${details.successorId}. GET ${keyPath(key.id)}/audit-logs?order=desc shows who still uses it.`
          : claim(details.successorId),
      };
    case 'claim_conflict':
      return {
        message: `${details.byKeyId ? `The key ${details.byKeyId}` : `The member ${details.byUserId}`}${from(details.ipAddress)} tried to claim ${label} after its secret was already in use. Two parties may hold the old key, ${details.rotatedFrom}.`,
        advice: `GET ${keyPath(key.id)}/audit-logs shows who claimed it first and who uses it. If either is not yours, revoke both keys and issue a new one.`,
      };
    case 'key_leaked': {
      const others = details.revokedKeyIds.filter((id) => id !== key.id);
      const { foundAt } = details;
      return {
        message: `The secret of the key ${label} was reported as leaked${foundAt ? " by GitHub's secret scanning" : from(details.ipAddress)}. The key is revoked${others.length > 0 ? `, and so is its successor ${others.join(', ')}` : ''}, and its callers now get 401.${foundAt ? whereFound(foundAt) : ''}`,
        advice: `Give its callers a new key. Then look through GET ${keyPath(key.id)}/audit-logs?order=desc for requests that were not yours, and find where the secret got out.`,
      };
    }
  }
}
