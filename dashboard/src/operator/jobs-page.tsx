import type { JobView } from '@pocketbook/sdk';
import type { ReactNode } from 'react';
import { api, LONG_CALL } from '../api/client';
import { ActionButton } from '../forms/action-button';
import { count, milliseconds } from '../text/numbers';
import { sentence } from '../text/words';
import { Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import { Panel } from '../ui/panel';
import { TwoLines } from '../ui/table';
import { Tag } from '../ui/tag';
import { Time } from '../ui/time';

const PURPOSES: Record<JobView['name'], string> = {
  'rotate-keys': 'Makes the successors that schedules call for',
  'revoke-keys': 'Records expiries and ends of grace',
  'evaluate-alerts': 'Raises and resolves alerts',
  'deliver-notifications': 'Sends webhooks and mail',
  'seal-audit': 'Seals request records into the audit trail',
  'apply-retention':
    'Drops records that are past retention, after archiving them if that is set up',
};

function resultOf({ lastError, lastResult, lastRunAt }: JobView): ReactNode {
  const done = Object.entries(lastResult ?? {})
    .filter(([, amount]) => amount > 0)
    .map(([what, amount]) => `${sentence(what)}: ${count(amount)}`);
  return (
    lastError ??
    (done.join(', ') || <span className="muted">{lastRunAt ? 'Nothing to do' : '–'}</span>)
  );
}

export function JobsPage(): ReactNode {
  return (
    <Page
      title="Jobs"
      description="Background work, which runs by itself. No key's answer waits for it."
    >
      <Panel flush>
        <PagedTable
          label="Jobs"
          load={() => api.jobs.list()}
          rows={(answer) => answer.jobs}
          columns={[
            {
              header: 'Job',
              kind: 'text',
              cell: ({ name }) => (
                <TwoLines below={PURPOSES[name]}>
                  <code>{name}</code>
                </TwoLines>
              ),
            },
            { header: 'Last run', cell: ({ lastRunAt }) => <Time value={lastRunAt} /> },
            {
              header: 'Status',
              cell: ({ lastStatus }) =>
                lastStatus &&
                (lastStatus === 'ok' ? <Tag tone="good">OK</Tag> : <Tag tone="bad">Failed</Tag>),
            },
            { header: 'Took', cell: ({ lastDurationMs }) => milliseconds(lastDurationMs) },
            { header: 'Result', kind: 'text', cell: resultOf },
            {
              header: 'Actions',
              kind: 'actions',
              cell: ({ name }) => (
                <ActionButton size="xs" send={() => api.jobs.run(name, LONG_CALL)}>
                  Run now
                </ActionButton>
              ),
            },
          ]}
          empty={null}
        />
      </Panel>
    </Page>
  );
}
