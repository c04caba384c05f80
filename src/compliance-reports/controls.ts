import { counted } from '../common/wording.js';
import { UNUSED_DAYS } from '../keys/key-thresholds.js';
import { ROTATION_DAYS } from './findings.js';
import type { FindingType, ReportControl } from './report-entries.dto.js';
import type { ReportSummary } from './report.dto.js';

export interface Evidence {
  readonly summary: ReportSummary;
  readonly integrity: { readonly valid: boolean };
  readonly includeUsage: boolean;
  readonly includeAuditLogs: boolean;
  readonly retentionDays: number;
  readonly secondFactorRequired: boolean;
}

interface Control extends Pick<ReportControl, 'framework' | 'control' | 'topic' | 'notCovered'> {
  readonly evidence: (evidence: Evidence) => string;
  readonly sections: string[];
  readonly findingTypes?: FindingType[];
}

const PCI = 'PCI DSS 4.0';
const SOC = 'SOC 2';
const ISO = 'ISO 27001:2022';

const scopes = ({ summary }: Evidence): string =>
  `The inventory gives the scopes, addresses and endpoints of ${counted(summary.totalKeys, 'key')}.`;

const access = ({ summary }: Evidence): string =>
  `The report lists ${counted(summary.totalMembers, 'member')} with their roles, each key's owner, ` +
  `and the rights given on ${counted(summary.sharedKeys, 'shared key')}.`;

const rotations = ({ summary }: Evidence): string =>
  `The period had ${counted(summary.keysRotated, 'rotation')}. ` +
  `A secret that is ${ROTATION_DAYS} days old or more is a finding.`;

const records = ({ summary }: Evidence): string =>
  `The service recorded ${counted(summary.totalChanges, 'change')} and ` +
  `${counted(summary.totalRequests, 'request')} by known keys in the period.`;

const chain = ({ integrity }: Evidence): string =>
  'Changes form a hash chain with signed checkpoints. Its check for this report ' +
  (integrity.valid ? 'found no break.' : 'FOUND A BREAK.');

const CONTROLS: readonly Control[] = [
  {
    framework: PCI,
    control: '7.2.5',
    topic: 'Least privilege for accounts that software uses',
    evidence: scopes,
    sections: ['keys', 'findings'],
    findingTypes: ['overly_permissive', 'unused_scopes'],
    notCovered: 'What each application needs in order to work.',
  },
  {
    framework: PCI,
    control: '7.2.5.1',
    topic: 'Regular review of the access of those accounts',
    evidence: ({ summary }) =>
      `A dated list of ${counted(summary.totalKeys, 'key')} to review, with owners and last use. ` +
      `A key that is idle for ${UNUSED_DAYS} days or more is a finding.`,
    sections: ['keys', 'findings'],
    findingTypes: ['unused', 'unused_scopes', 'overly_permissive'],
    notCovered: "The review itself, how often it is due, and management's sign-off.",
  },
  {
    framework: PCI,
    control: '8.4',
    topic: 'More than one factor for people who administer systems or reach them remotely',
    evidence: ({ summary, secondFactorRequired }) =>
      `When the report was made, ${counted(summary.findingsByType.admin_without_second_factor, 'admin')} ` +
      `could sign in with a password alone, and the account ${secondFactorRequired ? 'required' : 'did not require'} ` +
      'a second factor. The audit trail records each sign-in and each change to a second factor.',
    sections: ['members', 'findings', 'auditLogs'],
    findingTypes: ['admin_without_second_factor'],
    notCovered: 'The factors that an identity provider asks for, and access to other systems.',
  },
  {
    framework: PCI,
    control: '8.6.3',
    topic: 'Strength of their secrets, and replacement on a schedule and after a suspected leak',
    evidence: (evidence) => `${rotations(evidence)} Issued secrets hold 256 random bits.`,
    sections: ['rotations', 'findings'],
    findingTypes: ['not_rotated', 'no_expiry', 'exposed_to_former_member', 'key_in_query'],
    notCovered: 'The risk analysis that sets the interval, and the strength of imported keys.',
  },
  {
    framework: PCI,
    control: '10.2.1',
    topic: 'Audit logging across all systems in scope',
    evidence: records,
    sections: ['summary', 'auditLogs', 'usage'],
    notCovered: 'The logs of other systems, and requests with an unknown key or none.',
  },
  {
    framework: PCI,
    control: '10.3.4',
    topic: 'Detection of changes to stored logs, with an alert',
    evidence: chain,
    sections: ['integrity'],
    notCovered: 'Whether the check is run regularly, and who is alerted when it fails.',
  },
  {
    framework: PCI,
    control: '10.5.1',
    topic: 'Keeping logs for a year, the last three months at hand',
    evidence: ({ retentionDays }) =>
      `Changes are never removed. Request records are set to be kept for ${counted(retentionDays, 'day')}` +
      (retentionDays < 365 ? ', which is less than a year.' : '.'),
    sections: ['auditLogs'],
    notCovered: 'Earlier values of that setting, backups, and copies kept elsewhere.',
  },
  {
    framework: SOC,
    control: 'CC6.1',
    topic: 'Technical limits on who and what can reach protected information',
    evidence: scopes,
    sections: ['keys', 'findings'],
    findingTypes: ['overly_permissive', 'key_in_query', 'no_expiry'],
    notCovered: 'Whether every path to the API passes through this service.',
  },
  {
    framework: SOC,
    control: 'CC6.2',
    topic: 'Approving users before they get credentials, and withdrawing those afterwards',
    evidence: ({ summary }) =>
      `The dates on which ${counted(summary.totalMembers, 'member')} joined or left, and on which ` +
      `${counted(summary.totalKeys, 'key')} began or ended.`,
    sections: ['members', 'keys', 'auditLogs', 'findings'],
    findingTypes: ['exposed_to_former_member', 'unused'],
    notCovered: 'The approvals, and the staff records to compare the dates with.',
  },
  {
    framework: SOC,
    control: 'CC6.3',
    topic: 'Access by role, with least privilege and separated duties',
    evidence: access,
    sections: ['members', 'keys', 'auditLogs', 'findings'],
    findingTypes: ['overly_permissive', 'unused_scopes'],
    notCovered: "Whether each role matches the person's job.",
  },
  {
    framework: SOC,
    control: 'CC7.2',
    topic: 'Watching for unusual activity, and looking into it',
    evidence: ({ summary }) =>
      `Requests and failures are counted for each key: ${counted(summary.failedRequests, 'failure')} ` +
      `in ${counted(summary.totalRequests, 'request')}. The period has ${counted(summary.alertsRaised, 'alert')} on record.`,
    sections: ['summary', 'keys', 'usage', 'alerts'],
    notCovered: 'What was done about each alert, beyond acknowledging it.',
  },
  {
    framework: ISO,
    control: 'A.5.17',
    topic: 'Handing out and looking after secrets',
    evidence: (evidence) => `Only a hash of each key is stored. ${rotations(evidence)}`,
    sections: ['rotations', 'findings'],
    findingTypes: ['not_rotated', 'key_in_query', 'exposed_to_former_member'],
    notCovered: 'How holders store their keys, and the guidance they are given.',
  },
  {
    framework: ISO,
    control: 'A.5.18',
    topic: 'Granting, reviewing and withdrawing access rights',
    evidence: access,
    sections: ['members', 'keys', 'auditLogs', 'findings'],
    findingTypes: ['unused', 'unused_scopes', 'overly_permissive', 'exposed_to_former_member'],
    notCovered: 'The access policy, and the records of reviews.',
  },
  {
    framework: ISO,
    control: 'A.8.15',
    topic: 'Making, keeping, protecting and examining logs',
    evidence: (evidence) => `${records(evidence)} ${chain(evidence)}`,
    sections: ['auditLogs', 'usage', 'integrity'],
    notCovered: 'Who examines the logs, and how often.',
  },
];

/** Each points to evidence. None has a verdict, which only an auditor can give. */
export function controlsFor(evidence: Evidence): ReportControl[] {
  const held = (section: string): boolean =>
    (section !== 'usage' || evidence.includeUsage) &&
    (section !== 'auditLogs' || evidence.includeAuditLogs);
  return CONTROLS.map(({ framework, control, topic, findingTypes = [], ...rest }) => ({
    framework,
    control,
    topic,
    evidence: rest.evidence(evidence),
    sections: rest.sections.filter(held),
    findingTypes,
    findingCount: findingTypes.reduce(
      (count, type) => count + evidence.summary.findingsByType[type],
      0,
    ),
    notCovered: rest.notCovered,
  }));
}

/** Stored with each report, so that it explains itself as it was made. */
export const NOTES: readonly string[] = [
  'This report is evidence for an assessment. It does not state that anyone meets a standard.',
  'It covers the keys and members that existed at any time in the period. All times are UTC.',
  "A key's status, age and idleness are judged at the end of the period, or when the report was made if that is earlier.",
  'Names, scopes, limits, expiry, owners, shares, roles and whether a key is disabled are as they stood when the report was made. The audit trail holds their earlier values.',
  `A key is "not rotated" once its secret is ${ROTATION_DAYS} days old (an imported key of unknown age counts from its import), "unused" after ${UNUSED_DAYS} days without an admitted request, and "overly permissive" if it holds a wildcard scope.`,
  'A test key reaches no live system, so its findings are rated one step lower.',
  'The integrity check covers the chain of changes and its signatures. It does not read the request records again: POST /api/v1/audit-logs/verify does.',
];
