import type { AuditVerification } from '../../audit/verification.dto.js';
import { counted, figure } from '../../common/wording.js';
import { KEY_STATUSES } from '../../keys/key-status.js';
import { FINDING_TYPES, type ReportControl, SEVERITIES } from '../report-entries.dto.js';
import type { ReportHead, ReportSummary } from '../report.dto.js';
import type { Stored } from '../stored-report.js';
import { FINDING_LABELS, second, SECTIONS } from './labels.js';
import { LEFT, type Sheet, WIDTH } from './sheet.js';
import { ASIDE, CELL, COLOURS, STRONG, SUBHEADING } from './styles.js';
import { aside, code, type Column, type Drawing, facts, styled, table } from './table.js';

const TILE = { height: 46, gap: 8 };

const PDF_NOTE =
  'A character that this PDF cannot draw is written as its Unicode number, such as [U+1F680]. The JSON and CSV downloads hold the character itself.';

/** The counts that are not zero, as in "3 active, 1 revoked". */
function breakdown<Name extends string>(
  names: readonly Name[],
  counts: Record<Name, number>,
  show = (name: Name, count: string): string => `${count} ${name}`,
): string {
  const found = names.filter((name) => counts[name] > 0);
  return found.map((name) => show(name, figure(counts[name]))).join('  ·  ') || 'None';
}

export async function* summarySection(sheet: Sheet, head: Stored<ReportHead>): Drawing {
  const { summary } = head;
  sheet.heading(SECTIONS.summary);
  tiles(sheet, summary, head.integrity.valid);
  const maker = head.createdByName && ` by ${head.createdByName}`;
  const imported = summary.keysImported ? `${figure(summary.keysImported)} imported  ·  ` : '';
  const early = head.asOf < head.endDate ? ', before the period had ended' : '';
  yield* facts(sheet, [
    ['Keys by status', breakdown(KEY_STATUSES, summary.keysByStatus)],
    ['Findings by severity', breakdown(SEVERITIES, summary.findingsBySeverity)],
    [
      'Findings by kind',
      breakdown(
        FINDING_TYPES,
        summary.findingsByType,
        (type, n) => `${FINDING_LABELS[type]}: ${n}`,
      ),
    ],
    [
      'In the period',
      `${counted(summary.keysCreated, 'key')} created  ·  ${imported}${counted(summary.keysRotated, 'rotation')}  ·  ` +
        `${counted(summary.totalChanges, 'change')}  ·  ${counted(summary.failedRequests, 'failed request')}  ·  ` +
        counted(summary.alertsRaised, 'alert'),
    ],
    ['Keys judged at', `${second(head.asOf)} UTC${early}`],
    ['Made', `${second(head.createdAt)} UTC${maker ?? ''}`],
    ['Report and account', code(`${head.id}  ${head.accountId}`)],
  ]);
  sheet.subheading('How to read this report');
  for (const note of [...head.notes, PDF_NOTE]) sheet.paragraph(note, CELL);
}

function tiles(sheet: Sheet, summary: ReportSummary, intact: boolean): void {
  const { high } = summary.findingsBySeverity;
  const all = [
    ['Keys in the period', figure(summary.totalKeys), COLOURS.ink],
    ['Keys working', figure(summary.activeKeys), COLOURS.ink],
    ['Requests', figure(summary.totalRequests), COLOURS.ink],
    ['Findings', figure(summary.totalFindings), COLOURS.ink],
    ['Of high severity', figure(high), high > 0 ? COLOURS.bad : COLOURS.ink],
    ['Chain of changes', intact ? 'Unbroken' : 'BROKEN', intact ? COLOURS.good : COLOURS.bad],
  ] as const;
  const step = (WIDTH + TILE.gap) / all.length;
  for (const [index, [label, value, colour]] of all.entries()) {
    const x = LEFT + index * step;
    sheet.box(x, sheet.y, step - TILE.gap, TILE.height, COLOURS.panel);
    const size = value.length > 11 ? 11 : 16;
    sheet.write(value, { font: 'bold', size, colour }, x + 9, sheet.y + 23 - size);
    sheet.write(label, ASIDE, x + 9, sheet.y + 29);
  }
  sheet.y += TILE.height + 10;
}

export async function* integritySection(
  sheet: Sheet,
  { valid, checked, firstInvalid, checkpoint }: AuditVerification,
): Drawing {
  sheet.heading(SECTIONS.integrity, 200);
  sheet.paragraph(
    valid
      ? 'No break was found in the chain of changes.'
      : 'The chain of changes FAILED its check.',
    { ...SUBHEADING, colour: valid ? COLOURS.good : COLOURS.bad },
  );
  if (firstInvalid) sheet.paragraph(firstInvalid.message);
  sheet.paragraph(
    "Each entry of the account's trail holds the hash of the one before, so an edit, a removal or an insertion breaks the chain. " +
      'Cutting off the newest entries shows only against a checkpoint kept elsewhere.' +
      (checkpoint ? ' Keep this report: a later export must hold the entry and hash below.' : ''),
  );
  yield* facts(sheet, [
    ['Entries found intact', `${figure(checked)}, counted from the account's first`],
    ...(checkpoint === null
      ? ([['Checkpoint', 'None']] as const)
      : ([
          ['Checkpoint', `Entry ${checkpoint.sequence}, signed at ${checkpoint.signedAt}`],
          ['Its hash', code(checkpoint.hash)],
          ['Public key (Ed25519)', code(checkpoint.publicKey)],
          ['Signature', code(checkpoint.signature)],
        ] as const)),
  ]);
}

const HEADINGS: Record<string, string> = SECTIONS;

const CONTROL_COLUMNS: Column<ReportControl>[] = [
  {
    title: 'Control',
    width: 80,
    cell: ({ control, framework }) => [styled(control, STRONG), aside(framework)],
  },
  { title: 'What it is about', width: 170, cell: ({ topic }) => topic },
  {
    title: 'Evidence in this report',
    width: 280,
    cell: ({ evidence, sections }) => {
      const headings = sections.map((section) => HEADINGS[section] ?? section);
      headings.sort((a, b) => parseInt(a) - parseInt(b));
      return [evidence, aside(headings.length > 0 ? `See ${headings.join(', ')}` : null)];
    },
  },
  {
    title: 'Findings',
    width: 55,
    right: true,
    cell: (row) => (row.findingTypes.length > 0 ? figure(row.findingCount) : '–'),
  },
  { title: 'Not shown here', width: 177, cell: ({ notCovered }) => notCovered },
];

export async function* controlsSection(sheet: Sheet, controls: ReportControl[]): Drawing {
  sheet.heading(SECTIONS.controls);
  sheet.paragraph(
    'Where to find the evidence that bears on each control. The descriptions are summaries, not the wording of the standards, ' +
      'and whether a control is met is for the auditor to decide. One finding may bear on several controls.',
  );
  yield* table(sheet, CONTROL_COLUMNS, controls);
}
