import { counted } from '../../common/wording.js';
import type { ReportAlert } from '../report-entries.dto.js';
import type { Stored, StoredReport } from '../stored-report.js';
import { capitalised, minute, SECTIONS, shortened } from './labels.js';
import type { Sheet } from './sheet.js';
import { ALERT_STYLES } from './styles.js';
import { aside, code, type Column, type Drawing, styled, table } from './table.js';

const ALERT_COLUMNS: Column<Stored<ReportAlert>>[] = [
  { title: 'Raised', width: 82, cell: ({ createdAt }) => minute(createdAt) },
  {
    title: 'Severity',
    width: 52,
    cell: ({ severity }) => styled(capitalised(severity), ALERT_STYLES[severity]),
  },
  { title: 'Alert', width: 243, cell: ({ title, message }) => [title, aside(message)] },
  { title: 'Key', width: 150, cell: ({ keyName, keyId }) => [shortened(keyName), code(keyId)] },
  {
    title: 'Acknowledged',
    width: 110,
    cell: ({ acknowledgedAt, acknowledgedByName }) =>
      acknowledgedAt ? [minute(acknowledgedAt), aside(acknowledgedByName)] : 'No',
  },
  {
    title: 'Resolved',
    width: 125,
    cell: ({ resolvedAt, resolution }) =>
      resolvedAt ? [minute(resolvedAt), aside(resolution)] : 'No',
  },
];

export async function* alertsSection(sheet: Sheet, report: StoredReport): Drawing {
  const { alertsRaised } = report.head.summary;
  if (!report.has('alerts')) {
    sheet.heading(SECTIONS.alerts, 50);
    sheet.paragraph(
      `The period has ${counted(alertsRaised, 'alert')}. This report was made by release 1.0, which did not list them.`,
    );
    return;
  }
  sheet.listHeading(
    SECTIONS.alerts,
    alertsRaised,
    `${counted(alertsRaised, 'alert')}, oldest first, as they stood when the report was made.`,
  );
  yield* table(sheet, ALERT_COLUMNS, report.entries('alerts'));
}
