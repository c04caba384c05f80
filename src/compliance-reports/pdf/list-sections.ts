import { counted, figure } from '../../common/wording.js';
import type { Finding, ReportKey, ReportMember, ReportRotation } from '../report-entries.dto.js';
import { type ShareRow, sharesIn } from '../share-rows.js';
import type { Stored, StoredReport } from '../stored-report.js';
import { capitalised, day, FINDING_LABELS, minute, SECTIONS, shortened } from './labels.js';
import type { Sheet } from './sheet.js';
import { SEVERITY_STYLES } from './styles.js';
import { aside, type Cell, code, type Column, type Drawing, styled, table } from './table.js';

const joined = (label: string, items: readonly string[]): string | null =>
  items.length === 0 ? null : label + items.join(', ');

const FINDING_COLUMNS: Column<Finding>[] = [
  {
    title: 'Severity',
    width: 52,
    cell: ({ severity }) => styled(capitalised(severity), SEVERITY_STYLES[severity]),
  },
  { title: 'Finding', width: 115, cell: ({ type }) => FINDING_LABELS[type] },
  {
    title: 'Key or member',
    width: 160,
    cell: ({ keyName, userName }) => shortened(userName ?? keyName),
  },
  { title: 'Id', width: 126, cell: ({ keyId, userId }) => code(userId ?? keyId) },
  { title: 'What was found, and what to do', width: 309, cell: ({ message }) => message },
];

function ending({ endedAt, endedReason, expiresAt, graceEndsAt }: Stored<ReportKey>): Cell {
  if (endedAt !== null) {
    return [day(endedAt), aside(endedReason === 'manual' ? 'revoked' : endedReason)];
  }
  if (graceEndsAt !== null && (expiresAt === null || graceEndsAt < expiresAt)) {
    return [day(graceEndsAt), aside('end of grace')];
  }
  return expiresAt === null ? 'No expiry' : day(expiresAt);
}

function origin({ createdAt, importedAt, ageDays }: Stored<ReportKey>): Cell {
  if (!importedAt) return day(createdAt);
  const imported = aside(`imported ${day(importedAt)}`);
  if (ageDays === null) return ['Age unknown', imported];
  return [day(createdAt), aside(`${counted(ageDays, 'day')} old`), imported];
}

const KEY_COLUMNS: Column<Stored<ReportKey>>[] = [
  { title: 'Key', width: 140, cell: (key) => [key.name, code(key.id), code(key.keyPreview)] },
  {
    title: 'Status',
    width: 72,
    cell: ({ status, type, environment }) => [
      capitalised(status),
      aside(type === 'restricted' ? `${type}, ${environment}` : type),
    ],
  },
  { title: 'Owner', width: 125, cell: (key) => [key.ownerName, aside(key.ownerEmail)] },
  {
    title: 'Scopes and limits',
    width: 146,
    cell: (key) => [
      joined('', key.permissions) ?? 'No scopes',
      aside(key.permissionSet && `From the set ${key.permissionSet}`),
      aside(joined('Only from ', key.allowedIps)),
      aside(joined('Only to ', key.allowedEndpoints)),
      aside(
        `${figure(key.rateLimit)} requests a minute` +
          (key.rotationIntervalDays
            ? `, rotates every ${counted(key.rotationIntervalDays, 'day')}`
            : ''),
      ),
    ],
  },
  { title: 'Created', width: 92, cell: origin },
  { title: 'Ends', width: 65, cell: ending },
  {
    title: 'Last used',
    width: 56,
    cell: (key) => (key.lastUsedAt ? day(key.lastUsedAt) : 'Never'),
  },
  {
    title: 'Requests',
    width: 66,
    right: true,
    cell: ({ requests, failedRequests }) => [
      figure(requests),
      aside(failedRequests > 0 ? `${figure(failedRequests)} failed` : null),
    ],
  },
];

const MEMBER_COLUMNS: Column<Stored<ReportMember>>[] = [
  { title: 'Member', width: 200, cell: ({ name, id }) => [name, code(id)] },
  { title: 'Email', width: 170, cell: ({ email }) => email },
  { title: 'Role', width: 55, cell: ({ role }) => capitalised(role) },
  { title: 'May grant', width: 215, cell: (row) => joined('', row.permissions) ?? 'No scopes' },
  { title: 'Joined', width: 61, cell: ({ createdAt }) => day(createdAt) },
  { title: 'Left', width: 61, cell: ({ removedAt }) => removedAt && day(removedAt) },
];

const SHARE_COLUMNS: Column<ShareRow>[] = [
  { title: 'Key', width: 270, cell: ({ keyName, keyId }) => [shortened(keyName), code(keyId)] },
  { title: 'Shared with', width: 270, cell: ({ name, email }) => [name, aside(email)] },
  { title: 'Level', width: 62, cell: ({ level }) => capitalised(level) },
  { title: 'Rights', width: 160, cell: ({ permissions }) => permissions.join(', ') },
];

const ROTATION_COLUMNS: Column<Stored<ReportRotation>>[] = [
  { title: 'Rotated', width: 85, cell: ({ rotatedAt }) => minute(rotatedAt) },
  { title: 'Key', width: 220, cell: ({ keyName, keyId }) => [shortened(keyName), code(keyId)] },
  { title: 'Successor', width: 130, cell: ({ successorId }) => code(successorId) },
  { title: 'By', width: 147, cell: ({ userName }) => userName ?? 'The service' },
  {
    title: 'New secret issued',
    width: 90,
    cell: ({ issuedAt }) => (issuedAt ? minute(issuedAt) : 'Not claimed'),
  },
  {
    title: 'Grace ends',
    width: 90,
    cell: ({ graceEndsAt }) => (graceEndsAt ? minute(graceEndsAt) : 'After the claim'),
  },
];

/** The findings, and the keys and people that they are about. */
export async function* listSections(sheet: Sheet, report: StoredReport): Drawing {
  const { summary } = report.head;

  const { totalFindings, totalKeys, totalMembers, keysRotated } = summary;
  sheet.listHeading(
    SECTIONS.findings,
    totalFindings,
    `${counted(totalFindings, 'finding')}, by severity.`,
  );
  yield* table(sheet, FINDING_COLUMNS, report.entries('findings'));

  sheet.listHeading(SECTIONS.keys, totalKeys, `${counted(totalKeys, 'key')}, oldest first.`);
  yield* table(sheet, KEY_COLUMNS, report.entries('keys'), 'No key existed in this period.');

  sheet.listHeading(
    SECTIONS.members,
    totalMembers,
    `${counted(totalMembers, 'member')}. An admin has every right on every key, and an auditor may read them all. ` +
      'Any other member has every right on the keys they own, and on other keys only what was shared with them.',
  );
  yield* table(sheet, MEMBER_COLUMNS, report.entries('members'), 'No member in this period.');
  if (totalKeys > 0) {
    sheet.subheading('Shares');
    yield* table(sheet, SHARE_COLUMNS, sharesIn(report), 'No key is shared.');
  }

  sheet.listHeading(
    SECTIONS.rotations,
    keysRotated,
    `${counted(keysRotated, 'rotation')}, oldest first.`,
  );
  yield* table(sheet, ROTATION_COLUMNS, report.entries('rotations'));
}
