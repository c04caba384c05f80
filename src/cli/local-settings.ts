import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { StartupError } from '../common/errors/startup-error.js';
import { readEnvFile } from '../config/env-file.js';
import { withoutServiceLinks } from '../config/service-links.js';
import { settingWarnings } from '../config/setting-warnings.js';
import { loadSettings, type Settings, type Variables } from '../config/settings.js';
import { ClusterFiles } from '../database/embedded/cluster-files.js';
import { remark } from './output.js';

const NO_MASTER_KEY = Buffer.alloc(32).toString('base64');

/**
 * The environment over the `.env` of the current folder. Warnings are printed here, before any value
 * is checked, since one may explain the error that follows.
 */
export function localVariables(env: Variables = process.env, path = resolve('.env')): Variables {
  const file = readEnvFile(path);
  for (const warning of settingWarnings(env, file)) remark(`Warning: ${warning}`);
  return { ...file.variables, ...withoutServiceLinks(env) };
}

/** The settings that `serve` would have here, without making a DATA_DIR or a master key. */
export function peekSettings(variables = localVariables()): Omit<Settings, 'masterKey'> {
  return loadSettings({ ...variables, MASTER_KEY: NO_MASTER_KEY });
}

/** Run in the wrong folder, this must not make a new database or master key there. */
export function existingSettings(): Settings {
  const variables = localVariables();
  const { databaseUrl, dataDir } = peekSettings(variables);
  if (databaseUrl === null && !existsSync(new ClusterFiles(dataDir).cluster)) {
    throw new StartupError(
      `There is no database in ${dataDir}. Run this in the service's folder, or set its DATA_DIR or DATABASE_URL.`,
    );
  }
  if (!variables.MASTER_KEY?.trim() && !existsSync(join(dataDir, 'master-key'))) {
    throw new StartupError(
      `There is no master key in ${dataDir}. Set the service's MASTER_KEY or DATA_DIR.`,
    );
  }
  return loadSettings(variables);
}
