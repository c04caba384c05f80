import { Command } from 'commander';
import { counted } from '../common/wording.js';
import { peekSettings } from './local-settings.js';
import { printJson, remark } from './output.js';

export function migrateCommand(): Command {
  return new Command('migrate')
    .description('bring the database up to date, as serve does when it starts')
    .option('--json', 'print the names of the migrations, or the error, as JSON')
    .addHelpText('after', '\nIt uses DATABASE_URL, or the embedded database under DATA_DIR.')
    .action(async (options: { json?: boolean }) => {
      const { withDatabase } = await import('./local-database.js');
      const { migrateDatabase } = await import('../database/migrate.js');
      const applied = await withDatabase(peekSettings(), (url) => migrateDatabase(url, remark));
      if (options.json) printJson({ applied });
      else if (applied.length === 0) console.log('The database is up to date.');
      else console.log(`Applied ${counted(applied.length, 'migration')}: ${applied.join(', ')}.`);
    });
}
