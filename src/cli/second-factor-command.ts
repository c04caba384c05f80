import { Command } from 'commander';
import { existingSettings } from './local-settings.js';
import { printJson, remark } from './output.js';

export function resetSecondFactorCommand(): Command {
  return new Command('reset-second-factor')
    .description("remove a member's second factor straight from the database, when no admin can")
    .argument('<email>', 'the email with which they sign in')
    .option('--json', 'print the member, or the error, as JSON')
    .addHelpText(
      'after',
      '\nRun it with the settings of the service, which may be running or stopped.\n' +
        'The audit trail records it. Their sign-ins end, and their password stays.',
    )
    .action(async (email: string, options: { json?: boolean }) => {
      const settings = existingSettings();
      const { withDatabase } = await import('./local-database.js');
      const { resetSecondFactor } = await import('./second-factor-recovery.js');
      const member = await withDatabase(settings, (url) =>
        resetSecondFactor({ ...settings, databaseUrl: url }, email.trim().toLowerCase()),
      );
      if (options.json) return printJson(member);
      remark(`${member.email} now has no second factor, and can sign in with their password.`);
    });
}
