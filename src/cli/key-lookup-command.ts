import type { Command } from 'commander';
import { call, type Options } from './api-command.js';
import { CommandFailure } from './command-failure.js';
import { serviceCommand } from './connection.js';
import { type Key, showKey } from './key-output.js';
import { readSecret } from './standard-input.js';

export function lookupCommand(): Command {
  return serviceCommand('lookup')
    .description('show the key that has a secret')
    .argument('[secret]', 'leave it out to be asked, or to pipe it in')
    .action(async (given: string | undefined, options: Options) => {
      const text = given === undefined || given === '-' ? await readSecret('Secret: ') : given;
      const key = text.trim().replace(/^bearer\s+/i, '');
      if (key === '') throw CommandFailure.usage('Give the secret on standard input.');
      showKey(await call<Key>(options, 'POST', '/api-keys/lookup', { key }), options);
    });
}
