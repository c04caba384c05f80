import { Command } from 'commander';
import type { IssuedKeyView } from '../keys/key-view.dto.js';
import type { Sent } from './api-client.js';
import {
  call,
  commaList,
  fieldsIn,
  jsonValue,
  type ListOptions,
  type Options,
  positiveCount,
} from './api-command.js';
import { CommandFailure } from './command-failure.js';
import { serviceCommand } from './connection.js';
import { listKeys } from './key-list.js';
import { lookupCommand } from './key-lookup-command.js';
import { type Key, showKey } from './key-output.js';
import { keyPath } from './key-path.js';
import { stateCommand } from './key-state-command.js';
import { printJson, remark, table } from './output.js';
import { previewCommand, recommendCommand } from './privilege-commands.js';

type IssuedKey = Sent<IssuedKeyView>;

export function keysCommand(): Command {
  return new Command('keys')
    .description('manage the keys of a running service')
    .addCommand(createCommand())
    .addCommand(listCommand())
    .addCommand(recommendCommand())
    .addCommand(previewCommand())
    .addCommand(showCommand())
    .addCommand(lookupCommand())
    .addCommand(editCommand())
    .addCommand(stateCommand('disable'))
    .addCommand(stateCommand('enable'))
    .addCommand(rotateCommand())
    .addCommand(stateCommand('revoke'));
}

function createCommand(): Command {
  return withSettings(serviceCommand('create'))
    .description('issue a key, and print its secret')
    .option('--type <type>', 'production, test or restricted')
    .option('--environment <name>', 'live or test, for a restricted key')
    .action(async (options: Options) => {
      const key = await call<IssuedKey>(options, 'POST', '/api-keys', fieldsIn(options));
      showIssued(key, options, `Created ${key.id} (${key.name}).`);
    });
}

function listCommand(): Command {
  return serviceCommand('list')
    .description('list keys, newest first')
    .option('--status <status>', 'active, disabled, pending, rotating, expired or revoked')
    .option('--type <type>', 'production, test or restricted')
    .option('--search <text>', 'part of a name, preview or metadata value; a whole id or secret')
    .option('--permission <scope>', 'only keys that cover this scope')
    .option('--expiring-days <days>', 'only keys that expire this soon')
    .option('--sort <field>', 'name, createdAt, expiresAt or lastUsedAt; a leading - reverses it')
    .option('--ids', 'print only the ids, one a line')
    .option('--owner-id <id>', 'only the keys of this member')
    .option('--unused-days <days>', 'only keys that have been idle this long')
    .option('--limit <count>', 'at most this many; default: all', positiveCount)
    .action(async ({ ids, ...options }: ListOptions) => {
      const { items: apiKeys, nextCursor } = await listKeys(options);
      if (options.json) printJson({ apiKeys, nextCursor });
      else if (apiKeys.length === 0) remark('No key matches.');
      else if (ids) console.log(apiKeys.map(({ id }) => id).join('\n'));
      else console.log(keyTable(apiKeys));
    });
}

function rotateCommand(): Command {
  return serviceCommand('rotate')
    .description("replace a key, and print its successor's secret")
    .argument('<id>', 'the id of the key, such as apikey_...')
    .option('--grace-period-days <days>', 'how long the old key goes on working; default: 7')
    .option('--grace-ends-at <time>', 'in place of --grace-period-days')
    .option('--expires-at <time>', "the successor's expiry")
    .action(async (id: string, options: Options) => {
      const key = await call<IssuedKey>(
        options,
        'POST',
        `${keyPath(id)}/rotate`,
        fieldsIn(options),
      );
      const grace =
        String(options.gracePeriodDays) === '0' ? 'is revoked' : 'is in its grace period';
      showIssued(key, options, `Created ${key.id} (${key.name}). ${key.rotatedFrom} ${grace}.`);
    });
}

function showCommand(): Command {
  return serviceCommand('show')
    .description('show a key')
    .argument('<id>', 'the id of the key, such as apikey_...')
    .action(async (id: string, options: Options) => {
      showKey(await call<Key>(options, 'GET', keyPath(id)), options);
    });
}

function editCommand(): Command {
  return withSettings(serviceCommand('edit'))
    .description('change the settings that are named, and no others')
    .argument('<id>', 'the id of the key, such as apikey_...')
    .option('--clear <settings...>', 'such as expires-at,allowed-ips,rotation', commaList)
    .action(async (id: string, { clear = [], ...options }: Options & { clear?: string[] }) => {
      const cleared = clear.map((name) =>
        name.trim().replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase()),
      );
      const both = cleared.find((name) => name in options);
      if (both) throw CommandFailure.usage(`${both} is both set and cleared. Choose one.`);
      const fields = {
        ...Object.fromEntries(cleared.map((name) => [name, null])),
        ...fieldsIn(options),
      };
      if (Object.keys(fields).length === 0)
        throw CommandFailure.usage('Name a setting to change, such as --rate-limit 500.');
      showKey(await call<Key>(options, 'PATCH', keyPath(id), fields), options);
    });
}

function withSettings(command: Command): Command {
  return command
    .option('--name <text>', 'need not be unique')
    .option('--permissions <scopes...>', 'such as transactions.read,users.read', commaList)
    .option('--permission-set <name>', 'a set to follow, such as readonly')
    .option('--rate-limit <count>', 'requests a minute')
    .option('--rate-limit-per-hour <count>', 'requests an hour')
    .option('--burst-limit <count>', 'requests a second')
    .option('--quota <json>', 'such as \'{"limit": 1000, "period": "day"}\'', jsonValue)
    .option('--allowed-ips <addresses...>', 'addresses and CIDR ranges', commaList)
    .option('--allowed-endpoints <patterns...>', 'such as "GET /api/v1/users/*"', commaList)
    .option('--expires-at <time>', 'such as 2031-03-31 or 2031-03-31T17:00:00Z')
    .option('--metadata <json>', 'your own JSON object', jsonValue)
    .option('--rotation <json>', 'a schedule, such as \'{"intervalDays": 90}\'', jsonValue);
}

/** The secret is alone on standard output, so `KEY=$(pocketbook-keys keys create)` works. */
function showIssued(key: IssuedKey, { json }: Options, summary: string): void {
  if (json) return printJson(key);
  remark(`${summary} This secret is not shown again:`);
  console.log(key.key);
  for (const warning of key.warnings) remark(`Warning: ${warning}`);
}

function keyTable(keys: Key[]): string {
  const day = (time: string | null): string => time?.slice(0, 10) ?? 'never';
  return table([
    ['ID', 'KEY', 'TYPE', 'STATUS', 'LAST USED', 'EXPIRES', 'NAME'],
    ...keys.map((key) => [
      key.id,
      key.keyPreview ?? '-',
      key.type,
      key.status,
      day(key.lastUsedAt),
      day(key.expiresAt),
      key.name,
    ]),
  ]);
}
