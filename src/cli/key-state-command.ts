import type { Command } from 'commander';
import { counted } from '../common/wording.js';
import { type BulkAction, MOST_BULK_IDS } from '../keys/bulk/bulk-terms.js';
import type { BulkKeysResult } from '../keys/bulk/bulk.dto.js';
import { call, type Options } from './api-command.js';
import { CommandFailure } from './command-failure.js';
import { serviceCommand } from './connection.js';
import type { Key } from './key-output.js';
import { keyId, keyPath } from './key-path.js';
import { printable, printJson } from './output.js';
import { readStandardInput } from './standard-input.js';

const DESCRIPTIONS: Record<BulkAction, string> = {
  revoke: 'revoke keys for good',
  disable: 'stop keys from working until they are enabled',
  enable: 'let disabled keys work again',
};

export function stateCommand(action: BulkAction): Command {
  return serviceCommand(action)
    .description(DESCRIPTIONS[action])
    .argument('<ids...>', 'such as apikey_...; - reads them from standard input')
    .action(async (given: string[], options: Options) => {
      const text = given.join(' ').trim();
      if (!/^-$|[\s,]/.test(text)) return changeOne(action, text, options);
      const words = (text === '-' ? await readStandardInput() : text).match(/[^\s,]+/g) ?? [];
      return changeMany(action, [...new Set(words.map(keyId))], options);
    });
}

async function changeOne(action: BulkAction, id: string, options: Options): Promise<void> {
  const key = await (action === 'revoke'
    ? call<Key>(options, 'DELETE', keyPath(id))
    : call<Key>(options, 'PATCH', keyPath(id), { enabled: action === 'enable' }));
  if (options.json) printJson(key);
  else console.log(printable(`${key.id} (${key.name}) is ${key.status}.`));
}

async function changeMany(action: BulkAction, ids: string[], options: Options): Promise<void> {
  if (ids.length > MOST_BULK_IDS) {
    throw CommandFailure.usage(
      `At most ${counted(MOST_BULK_IDS, 'key')} can change together. Pass the ids through "xargs -n ${MOST_BULK_IDS}".`,
    );
  }
  // A list that matched nothing is no fault of the pipeline.
  const { changed } =
    ids.length === 0
      ? { changed: 0 }
      : await call<BulkKeysResult>(options, 'POST', '/api-keys/bulk', { action, ids });
  if (options.json) printJson({ changed });
  else console.log(`${counted(changed, 'key')} ${action}d, of ${ids.length} named.`);
}
