import { Command } from 'commander';
import { existingSettings } from './local-settings.js';
import { printJson, remark } from './output.js';

export function signInLinkCommand(): Command {
  return new Command('sign-in-link')
    .description("issue a link that sets a password, when the operator's team is locked out")
    .option('--email <email>', "default: the first admin of the operator's account")
    .option('--json', 'print the link, or the error, as JSON')
    .addHelpText(
      'after',
      '\nRun it with the settings of the service, which may be running or stopped.\n' +
        'It needs no key and no provider. The audit trail records it.',
    )
    .action(async (options: { email?: string; json?: boolean }) => {
      const settings = existingSettings();
      const { withDatabase } = await import('./local-database.js');
      const { recoverSignIn } = await import('./sign-in-recovery.js');
      const link = await withDatabase(settings, (url) =>
        recoverSignIn({ ...settings, databaseUrl: url }, options.email?.trim().toLowerCase()),
      );
      if (options.json) printJson(link);
      else {
        remark(`This link lets ${link.email} choose a password. It works once:`);
        console.log(link.url);
      }
      if (!settings.passwordSignIn)
        remark('Passwords are off. Restart the service with PASSWORD_SIGN_IN=true first.');
    });
}
