import { Command } from 'commander';
import { counted } from '../common/wording.js';
import { staleKeyFile } from '../config/master-key.js';
import type { Settings } from '../config/settings.js';
import type { RotationResult } from '../master-key/master-key-rotation.service.js';
import { existingSettings } from './local-settings.js';
import { EXIT } from './command-failure.js';
import { printJson, remark } from './output.js';
import { ProgressBar } from './progress-bar.js';

/** A log gets no bar, so it gets a line for this many values. */
const VALUES_A_LINE = 1000;

export function masterKeyCommand(): Command {
  const rotate = new Command('rotate')
    .description('move the database from one of RETIRED_MASTER_KEYS to MASTER_KEY')
    .option('--json', 'print the result, or the error, as JSON')
    .addHelpText(
      'after',
      '\n1. Restart every replica with the new MASTER_KEY, and the old one in RETIRED_MASTER_KEYS.\n' +
        '2. Run this with the same settings. It is safe to interrupt, and to run again.\n' +
        '3. Remove RETIRED_MASTER_KEYS.',
    )
    .action(async ({ json }: { json?: boolean }) => {
      const settings = existingSettings();
      const result = { ...(await run(settings)), staleKeyFile: staleKeyFile(settings) };
      if (result.unreadable.length > 0) process.exitCode = EXIT.failed;
      if (json) printJson(result);
      else describe(result, settings);
    });
  return new Command('master-key').description('change the master key').addCommand(rotate);
}

async function run(settings: Settings): Promise<RotationResult> {
  const { withDatabase } = await import('./local-database.js');
  const { rotateMasterKey } = await import('./master-key-rotation.js');
  const bar = new ProgressBar('');
  const progress = {
    waitingFor: (hosts: string[]) =>
      remark(`Waiting to hear from the replicas on ${hosts.join(', ')}.`),
    checked(done: number, total: number) {
      if (process.stderr.isTTY) bar.show(done, total);
      else if (done % VALUES_A_LINE === 0) remark(`Checked ${done} of ${total} sealed values.`);
    },
  };
  try {
    return await withDatabase(settings, (databaseUrl) =>
      rotateMasterKey({ ...settings, databaseUrl }, progress),
    );
  } finally {
    bar.stop();
  }
}

function describe(
  result: RotationResult & { staleKeyFile: string | null },
  settings: Settings,
): void {
  const { masterKey, retired, checked, resealed, unreadable, staleKeyFile: file } = result;
  console.log(
    retired === null
      ? `The database was already under master key ${masterKey}.`
      : `Rotated the database from master key ${retired} to ${masterKey}.`,
  );
  console.log(`Checked ${counted(checked, 'sealed value')}, and sealed ${resealed} again.`);
  for (const { purpose, id } of unreadable) {
    remark(`No key opens the ${purpose} of ${id}. Restore that row from a backup, or delete it.`);
  }
  remark(
    settings.retiredKeys.length > 0
      ? 'You can now remove RETIRED_MASTER_KEYS. Keep the old key for as long as you keep older backups.'
      : 'To change the key, put a new one in MASTER_KEY and this one in RETIRED_MASTER_KEYS.',
  );
  if (file) remark(`${file} holds a key that is no longer in use. Move it out of DATA_DIR.`);
}
