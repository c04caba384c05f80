import 'reflect-metadata';
import type { INestApplication } from '@nestjs/common';
import { Account } from '../accounts/core/account.entity.js';
import { AccountStore } from '../accounts/core/account.store.js';
import { AppModule } from '../app.module.js';
import { Clock } from '../common/clock.js';
import { Problem } from '../common/errors/problem.js';
import { StartupError } from '../common/errors/startup-error.js';
import { Logger } from '../common/telemetry/logger.js';
import type { Settings } from '../config/settings.js';
import { Vault } from '../config/vault.js';
import { Database } from '../database/database.js';
import { checkMasterKey } from '../database/master-key-check.js';
import { migrateDatabase } from '../database/migrate.js';
import { createServer } from '../http/server.js';

type OfflineSettings = Settings & { databaseUrl: string };

/**
 * Lends the service's own modules, so that a change is audited and webhooks hear of it. Nothing
 * listens, and nothing but the database has to be reachable. `work` must call `initApp` before it writes.
 */
export async function withApp<Result>(
  settings: OfflineSettings,
  clock: Clock,
  work: (app: INestApplication) => Promise<Result>,
): Promise<Result> {
  await migrateDatabase(settings.databaseUrl);
  const logger = new Logger('error', process.stderr);
  const alone = { ...settings, runJobs: false, redisUrl: null, routesFile: null };
  const { app } = await createServer(AppModule.with(alone, clock, logger), logger);
  try {
    return await work(app);
  } finally {
    await app.close();
  }
}

export async function initApp(app: INestApplication): Promise<void> {
  // An audit entry made under another master key would fail every later check of the trail.
  await checkMasterKey(app.get(Database), app.get(Vault));
  await app.init();
}

/** `withApp` for work on one account, which is the operator's unless `accountId` names another. */
export function withAccount<Result>(
  settings: OfflineSettings,
  accountId: string | undefined,
  work: (app: INestApplication, account: Account) => Promise<Result>,
): Promise<Result> {
  return withApp(settings, new Clock(), async (app) => {
    try {
      const account = await findAccount(app, accountId);
      await initApp(app);
      return await work(app, account);
    } catch (error) {
      // The account's plan may have no room for another key.
      throw error instanceof Problem ? new StartupError(error.detail) : error;
    }
  });
}

async function findAccount(app: INestApplication, id: string | undefined): Promise<Account> {
  const database = app.get(Database);
  const account = await (id === undefined
    ? database.entities.findOneBy(Account, { isOperator: true })
    : app.get(AccountStore).findByReference(database, id));
  if (account) return account;
  throw new StartupError(
    id === undefined
      ? 'This database has no account yet. "pocketbook-keys serve" makes the first, with its admin key.'
      : 'No account has that id. GET /api/v1/accounts lists them.',
  );
}
