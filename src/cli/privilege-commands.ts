import type { Command } from 'commander';
import { counted } from '../common/wording.js';
import type { ChangePreview, Recommendation } from '../least-privilege/least-privilege.dto.js';
import type { Sent } from './api-client.js';
import { call, commaList, fieldsIn, type Options } from './api-command.js';
import { CommandFailure } from './command-failure.js';
import { serviceCommand } from './connection.js';
import { keyPath } from './key-path.js';
import { printable, printJson, remark, table } from './output.js';

type PeriodOptions = Options & { period?: string };

const PERIOD = ['--period <period>', 'such as 24h or 90d; default: 30d'] as const;

const queryOf = ({ period }: PeriodOptions): string =>
  period === undefined ? '' : `?period=${encodeURIComponent(period)}`;

const listed = (items: readonly string[]): string => items.join(', ') || 'none';

export function recommendCommand(): Command {
  return serviceCommand('recommend')
    .description('compare the scopes that a key holds with those that it used')
    .argument('<id>', 'the id of the key, such as apikey_...')
    .option(...PERIOD)
    .option('--apply', 'narrow the key to the suggested scopes')
    .action(async (id: string, options: PeriodOptions) => {
      const path = `${keyPath(id)}/recommendation${queryOf(options)}`;
      const found = await call<Sent<Recommendation>>(options, 'GET', path);
      if (options.apply) {
        if (found.suggested === null) throw CommandFailure.usage(whyNone(found));
        await call(options, 'PATCH', keyPath(id), found.suggested);
      }
      if (options.json) return printJson(found);
      console.log(
        table([
          ['Requests', String(found.requests)],
          ['Used', listed(found.usedScopes.map(({ scope }) => scope))],
          ['Unused', listed(found.unusedScopes)],
          ['Suggested', found.suggested ? listed(found.suggested.permissions) : whyNone(found)],
        ]),
      );
      if (options.apply) remark('The key now holds the suggested scopes.');
    });
}

export function previewCommand(): Command {
  return serviceCommand('preview')
    .description('list the recent requests that an edit would have refused')
    .argument('<id>', 'the id of the key, such as apikey_...')
    .option(...PERIOD)
    .option('--permissions <scopes...>', 'such as transactions.read,users.read', commaList)
    .option('--permission-set <name>', 'a set to follow, such as readonly')
    .option('--allowed-ips <addresses...>', 'addresses and CIDR ranges', commaList)
    .option('--allowed-endpoints <patterns...>', 'such as "GET /api/v1/users/*"', commaList)
    .action(async (id: string, options: PeriodOptions) => {
      const { period: _period, ...edit } = options;
      const path = `${keyPath(id)}/preview${queryOf(options)}`;
      const found = await call<Sent<ChangePreview>>(options, 'POST', path, fieldsIn(edit));
      if (options.json) return printJson(found);
      const of = counted(found.requests, 'request');
      console.log(printable(`This edit would have refused ${found.wouldRefuse} of ${of}.`));
      const rows = found.reasons.map((row) => [`${row.requests}`, row.code, row.method, row.path]);
      if (rows.length > 0) console.log(table([['REQUESTS', 'CODE', 'METHOD', 'PATH'], ...rows]));
      if (found.requestsWithoutScopes > 0) remark(whyNone(found));
    });
}

function whyNone({ requestsWithoutScopes: unknown }: { requestsWithoutScopes: number }): string {
  return unknown > 0
    ? `Release 1.0 recorded ${counted(unknown, 'request')} without scopes. Choose a --period that starts after the upgrade.`
    : 'The key had no requests in the period. Choose a longer --period.';
}
