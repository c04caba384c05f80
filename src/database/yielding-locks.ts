import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { StartupError } from '../common/errors/startup-error.js';
import { errorCode } from '../common/errors/system-error.js';
import { LOCK_NOT_AVAILABLE } from './connection-faults.js';

/** Below PostgreSQL's usual `deadlock_timeout`, so that it is never a request that gives way. */
const LOCK_TIMEOUT_MS = 200;
const PAUSE_MS = 500;
const ATTEMPTS = 400;
const DEADLOCK_DETECTED = '40P01';
const LOCK_FAULTS = [LOCK_NOT_AVAILABLE, DEADLOCK_DETECTED];

/**
 * Runs schema changes beside replicas that are serving. Their requests queue behind a change that
 * waits for a table, so it waits only briefly, lets go of all that it holds, and starts over.
 */
export async function yieldingLocks<Result>(
  transaction: QueryRunner,
  warn: (message: string) => void,
  work: () => Promise<Result>,
): Promise<Result> {
  await transaction.query(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT_MS}; SAVEPOINT unchanged`);
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!LOCK_FAULTS.includes(errorCode(error) ?? '')) throw error;
      await transaction.query('ROLLBACK TO unchanged');
      if (attempt === 1) warn('The migration is waiting for tables that are in use.');
      await sleep(PAUSE_MS);
    }
  }
  throw new StartupError(
    'The tables stayed in use for over four minutes, so nothing was migrated. ' +
      'Let the backup or long transaction that holds them end, and start again.',
  );
}
