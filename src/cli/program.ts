import { Command } from 'commander';
import { adminKeyCommand } from './admin-key-command.js';
import { auditCommand } from './audit-command.js';
import { customersCommand } from './customers-command.js';
import { importCommand } from './import-command.js';
import { keysCommand } from './keys-command.js';
import { masterKeyCommand } from './master-key-command.js';
import { migrateCommand } from './migrate-command.js';
import { plansCommand } from './plans-command.js';
import { routesCommand } from './routes-command.js';
import { resetSecondFactorCommand } from './second-factor-command.js';
import { serveCommand } from './serve-command.js';
import { signInLinkCommand } from './sign-in-link-command.js';
import { statementsCommand } from './statements-command.js';

/** Every command. A test holds `docs/cli.md` to them and to their options. */
export function createProgram(): Command {
  return new Command('pocketbook-keys')
    .addCommand(serveCommand('never'))
    .addCommand(migrateCommand())
    .addCommand(adminKeyCommand())
    .addCommand(masterKeyCommand())
    .addCommand(signInLinkCommand())
    .addCommand(keysCommand())
    .addCommand(customersCommand())
    .addCommand(plansCommand())
    .addCommand(importCommand())
    .addCommand(statementsCommand())
    .addCommand(routesCommand())
    .addCommand(auditCommand())
    .addCommand(resetSecondFactorCommand())
    .addHelpText(
      'after',
      '\nExit codes: 0 done, 1 refused or failed, 2 wrong command line, 3 service out of reach.',
    );
}
