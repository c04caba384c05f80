import type { AuditLogView } from '../../audit/audit-log.dto.js';
import { isPlainObject } from '../../common/input/read-input.js';
import { counted } from '../../common/wording.js';
import type { Stored, StoredReport } from '../stored-report.js';
import { second, SECTIONS, shortened } from './labels.js';
import type { Sheet } from './sheet.js';
import { aside, type Cell, code, type Column, type Drawing, table } from './table.js';

type Change = Stored<AuditLogView>;
/** How each member is named, by id. */
type People = ReadonlyMap<string, string>;

/** Fields that are shown with a name in place of their id. */
const FIELD_LABELS = new Map([
  ['userId', 'member'],
  ['ownerId', 'owner'],
]);

const isBlank = (value: unknown): boolean => /^(null|\[]|\{})$/.test(JSON.stringify(value));

function shown(value: unknown, people: People): string {
  if (value === undefined || isBlank(value)) return 'none';
  if (Array.isArray(value)) return value.map((inner) => shown(inner, people)).join(', ');
  if (typeof value === 'string') return people.get(value) ?? value;
  if (!isPlainObject(value)) return JSON.stringify(value);
  const fields = Object.entries(value).map(([name, inner]) => `${name}: ${shown(inner, people)}`);
  return `(${fields.join('; ')})`;
}

/** An edit as "field: old → new", and something made or removed as the fields that it had. */
function changed({ changes }: Change, people: People): Cell {
  const [before, after] = [changes?.before, changes?.after] as (Record<string, unknown> | null)[];
  const field = (name: string, ...values: unknown[]): string =>
    `${FIELD_LABELS.get(name) ?? name}: ${values.map((value) => shown(value, people)).join(' → ')}`;
  if (before && after) {
    const names = Object.keys({ ...before, ...after });
    return names.map((name) => field(name, before[name], after[name]));
  }
  const fields = Object.entries(after ?? before ?? {}).filter(([, value]) => !isBlank(value));
  return fields.map(([name, value]) => field(name, value)).join('; ');
}

function subjectOf({ keyId, keyName, subject }: Change, people: People): Cell {
  if (keyId !== null) return [keyName && shortened(keyName), code(keyId)];
  return (subject && people.get(subject)) ?? code(subject);
}

function actorOf({ userId, userName, actorKeyId, ipAddress }: Change): Cell {
  const where = [code(actorKeyId), aside(ipAddress)];
  if (userName !== null) return [userName, ...where];
  if (userId !== null) return ['Not a member of this account', code(userId), ...where];
  return [actorKeyId ? null : 'The service', ...where];
}

const changeColumns = (people: People): Column<Change>[] => [
  {
    title: 'Time',
    width: 92,
    cell: (log) => [second(log.timestamp), aside(`entry ${log.sequence}`)],
  },
  { title: 'Action', width: 118, cell: ({ action }) => action },
  { title: 'On', width: 140, cell: (log) => subjectOf(log, people) },
  { title: 'By', width: 130, cell: actorOf },
  { title: 'Change', width: 282, cell: (log) => changed(log, people) },
];

/** With the address, since two members may have one name. */
async function peopleIn(report: StoredReport): Promise<People> {
  const people = new Map<string, string>();
  for await (const { id, name, email } of report.entries('members')) {
    people.set(id, email === null ? name : `${name} (${email})`);
  }
  return people;
}

export async function* auditSection(sheet: Sheet, report: StoredReport): Drawing {
  if (!report.has('auditLogs')) {
    sheet.heading(SECTIONS.auditLogs, 50);
    sheet.paragraph('Not asked for in this report.');
    return;
  }
  const { totalChanges } = report.head.summary;
  sheet.listHeading(
    SECTIONS.auditLogs,
    totalChanges,
    `${counted(totalChanges, 'change')}, oldest first. Entry numbers skip the entries that seal request records.`,
  );
  yield* table(sheet, changeColumns(await peopleIn(report)), report.entries('auditLogs'));
}
