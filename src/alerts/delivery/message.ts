import { counted, figure } from '../../common/wording.js';
import { SEVERITIES } from '../alert-types.js';
import type { AlertView } from '../alert.dto.js';
import { oneLine, utcMinute } from '../phrases.js';
import type { ChangeReport, Customer, Notice } from './notice.js';

/** A message for a person, in plain text. */
export interface Message {
  readonly headline: string;
  readonly lines: readonly string[];
}

export const MOST_IN_A_DIGEST = 1000;
const MOST_ONE_BY_ONE = 5;
const SPELLED_OUT = 5;

/** Splits what is due into messages: one each, or one digest when they would be a flood. */
export function bundles<Item>(due: Item[]): Item[][] {
  return due.length > MOST_ONE_BY_ONE ? [due] : due.map((item) => [item]);
}

export function writeUp(payloads: readonly string[], publicUrl: string | null): Message {
  const notices = payloads.map((payload) => JSON.parse(payload) as Notice);
  const [only] = notices;
  const { headline, lines } =
    only && notices.length === 1 ? describe(only, publicUrl) : digest(notices, publicUrl);
  return { headline: oneLine(headline), lines: lines.map(oneLine) };
}

/** Slack reads only these three as markup once `mrkdwn` is off, as in `<!channel>`. */
export function slackBody({ headline, lines }: Message): string {
  const text = [headline, ...lines]
    .join('\n')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  return JSON.stringify({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false });
}

function describe(notice: Notice, publicUrl: string | null): Message {
  switch (notice.type) {
    case 'alert.raised': {
      const { severity, title, message, advice } = notice.data;
      return {
        headline: `[${severity}] ${title}: ${nameIn(notice.data)}`,
        lines: [message, `What to do: ${advice}`, ...particulars(notice.data, publicUrl)],
      };
    }
    case 'alert.resolved': {
      const { title, resolution } = notice.data;
      return {
        headline: `[resolved] ${title}: ${nameIn(notice.data)}`,
        lines: [resolution ?? '', ...particulars(notice.data, publicUrl)],
      };
    }
    case 'webhook.test':
      return {
        headline: 'Test from Pocketbook Keys',
        lines: [`The webhook ${notice.data.webhookId} works.`],
      };
    default:
      return describeChange(notice.type, notice.data, notice.timestamp);
  }
}

/** A quota's alert says whose quota it is, which may be the account's. */
function nameIn({ details, keyName }: AlertView): string {
  return 'holder' in details ? String(details.holder) : keyName;
}

function accountIn({ accountId, externalId }: { accountId: string } & Customer): string {
  return externalId ? `${accountId} (${externalId})` : accountId;
}

function particulars(alert: AlertView & Customer, publicUrl: string | null): string[] {
  // The operator has no page for another account's key.
  const page = 'externalId' in alert ? `accounts/${alert.accountId}` : `keys/${alert.keyId}`;
  return [
    `Key: ${alert.keyId} (${alert.environment}), owned by ${alert.ownerName} in ${accountIn(alert)}`,
    `Alert: ${alert.id}, raised ${utcMinute(alert.createdAt)}`,
    ...(publicUrl === null ? [] : [`${publicUrl}/dashboard/${page}`]),
  ];
}

function describeChange(
  action: string,
  change: ChangeReport & Customer,
  at: Date | string,
): Message {
  const { keyId, keyName, subject, userId, userName, actorKeyId, ipAddress, changes } = change;
  const what = keyId === null ? (subject ?? change.accountId) : `${keyName ?? ''} (${keyId})`;
  const who = [
    `By ${userName ?? userId ?? (actorKeyId === null ? 'the service' : 'a caller')}`,
    actorKeyId && `with the key ${actorKeyId}`,
    ipAddress && `from ${ipAddress}`,
    'externalId' in change && `in ${accountIn(change)}`,
    `at ${utcMinute(at)}.`,
  ];
  const fields = changes.before && changes.after ? Object.keys(changes.after) : [];
  return {
    headline: `${action}: ${what}`,
    lines: [
      who.filter(Boolean).join(' '),
      ...(fields.length > 0 ? [`Changed: ${fields.join(', ')}`] : []),
    ],
  };
}

/** Counts every kind, and spells out the most pressing. */
function digest(notices: Notice[], publicUrl: string | null): Message {
  const sorted = notices.toSorted((a, b) => rank(a) - rank(b));
  const counts = new Map<string, number>();
  for (const kind of sorted.map(kindOf)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const kinds = [...counts].map(([kind, count]) => `${figure(count)} × ${kind}`);
  const shown = sorted.slice(0, SPELLED_OUT).map((notice) => describe(notice, publicUrl));
  return {
    headline: `${counted(notices.length, 'notification')}: ${kinds.slice(0, 2).join(', ')}${kinds.length > 2 ? ', …' : ''}`,
    lines: [
      ...(kinds.length > 2 ? kinds : []),
      ...shown.flatMap(({ headline, lines }) => ['', headline, ...lines]),
      '',
      `And ${figure(notices.length - shown.length)} more. GET /api/v1/alerts and GET /api/v1/audit-logs list them all.`,
    ],
  };
}

function rank(notice: Notice): number {
  return notice.type === 'alert.raised'
    ? SEVERITIES.indexOf(notice.data.severity)
    : SEVERITIES.length;
}

function kindOf(notice: Notice): string {
  if (notice.type === 'alert.raised') return `[${notice.data.severity}] ${notice.data.title}`;
  return notice.type === 'alert.resolved' ? `[resolved] ${notice.data.title}` : notice.type;
}
