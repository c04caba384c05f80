import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { errorCode } from '../common/errors/system-error.js';
import { existingSettings } from './local-settings.js';
import { printJson, remark } from './output.js';

export function adminKeyCommand(): Command {
  return new Command('admin-key')
    .description('issue a new admin key straight into the database, when every other is lost')
    .option('--account-id <id>', "default: the operator's account")
    .option('--json', 'print the key, or the error, as JSON')
    .addHelpText(
      'after',
      '\nRun it with the settings of the service, which may be running or stopped.\n' +
        'The audit trail records it. Other keys stay as they are.',
    )
    .action(async (options: { accountId?: string; json?: boolean }) => {
      const settings = existingSettings();
      const { withDatabase } = await import('./local-database.js');
      const { recoverAdminKey } = await import('./admin-key-recovery.js');
      const { isOperator, ...key } = await withDatabase(settings, (url) =>
        recoverAdminKey({ ...settings, databaseUrl: url }, options.accountId?.trim()),
      );
      const savedIn = isOperator ? save(key.key, settings.dataDir) : null;
      if (options.json) return printJson({ ...key, savedIn });
      remark(`Created ${key.id}${savedIn ? `, and saved it in ${savedIn}` : ''}:`);
      console.log(key.key);
      remark('Earlier admin keys still work. Revoke those that are lost.');
    });
}

/** The key is issued by now, so a folder that cannot be written must not keep it from the user. */
function save(key: string, dataDir: string): string | null {
  const file = join(dataDir, 'admin-key');
  const draft = `${file}.new`;
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, `${key}\n`, { mode: 0o600, flag: 'wx', flush: true });
    renameSync(draft, file);
    return file;
  } catch (error) {
    remark(`Warning: cannot write ${file} (${errorCode(error)}). Keep the key yourself.`);
    return null;
  }
}
