import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { REASONS } from '../../src/accounts/single-sign-on/refusals.js';
import { ALERT_KINDS } from '../../src/alerts/alert-types.js';
import { DEFAULT_RULES } from '../../src/alerts/rules/alert-rules.js';
import { WEBHOOK_EVENTS } from '../../src/alerts/webhooks/webhook.dto.js';
import { AUDIT_ACTIONS } from '../../src/audit/audit-entry.js';
import { FAULT_REASONS } from '../../src/audit/chain/fault.js';
import { FINDING_TYPES } from '../../src/compliance-reports/report-entries.dto.js';
import { CSV_SECTIONS } from '../../src/compliance-reports/report-input.dto.js';

const read = (page: string) => readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
const namesIn = (text: string) => [...text.matchAll(/`(.+?)`/g)].map(([, name]) => name!);

/** The cells of the first table after a heading, without its header. */
function table(page: string, heading: string): string[][] {
  const section = read(page).split(`# ${heading}\n`)[1] ?? '';
  const lines = /(?:^\|.*\n)+/m.exec(section)?.[0].trim().split('\n') ?? [];
  return lines.slice(2).map((line) =>
    line
      .slice(1, -1)
      .split('|')
      .map((cell) => cell.trim()),
  );
}

const column = (page: string, heading: string, index = 0) =>
  table(page, heading).flatMap((cells) => namesIn(cells[index]!));

it('lists every alert type with its severity', () => {
  const listed = table('alerts.md', 'Types').map(([type, severity]) => `${type} ${severity}`);
  const known = Object.entries(ALERT_KINDS).map(
    ([type, { severity }]) => `\`${type}\` ${severity}`,
  );
  expect(listed.sort()).toEqual(known.sort());
});

it('lists every alert rule with its default', () => {
  const listed = table('alerts.md', 'Rules').map(([rule, , value]) => `${rule} ${value}`);
  const known = Object.entries(DEFAULT_RULES).map(
    ([rule, value]) => `\`${rule}\` \`${JSON.stringify(value)}\``,
  );
  expect(listed.sort()).toEqual(known.sort());
});

const actions = column('audit.md', 'Actions', 1);
const csvSections = /The sections are ([^.]+)\./.exec(read('compliance.md'))?.[1] ?? '';

it.each<[string, string[], readonly string[]]>([
  ['audit action', actions, AUDIT_ACTIONS],
  ['webhook event', [...column('webhooks.md', 'Events'), ...actions], WEBHOOK_EVENTS],
  ['fault of an audit trail', column('audit.md', 'Verifying it'), FAULT_REASONS],
  ['finding', column('compliance.md', 'Findings'), FINDING_TYPES],
  ['CSV section', namesIn(csvSections), CSV_SECTIONS],
  [
    'reason to refuse a single sign-on',
    column('single-sign-on.md', 'When a sign-in is refused'),
    [...Object.keys(REASONS), 'provider_unavailable'],
  ],
])('lists every %s, and no other', (_kind, listed, known) => {
  expect([...listed].sort()).toEqual([...known].sort());
});
