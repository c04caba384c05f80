import { Injectable } from '@nestjs/common';
import { errorCode } from '../common/errors/system-error.js';
import { LOCK_NOT_AVAILABLE } from '../database/connection-faults.js';
import type { Sql, Transaction } from '../database/database.js';
import { column, statement } from '../database/statement.js';

/** This mode lets foreign keys to the account be checked meanwhile. */
const LOCK = 'SELECT FROM accounts WHERE id = $1 FOR NO KEY UPDATE';

const LOCK_ACCOUNT = statement({
  name: 'lock account',
  text: LOCK,
});

const TRY_LOCK_ACCOUNT = statement({
  name: 'try to lock account',
  text: `SELECT EXISTS (${LOCK} SKIP LOCKED) AS locked FROM accounts WHERE id = $1`,
  row: { locked: column.boolean },
});

const SWAP_LOCK_TIMEOUT = statement({
  name: 'swap lock timeout',
  text: `WITH before AS MATERIALIZED (SELECT current_setting('lock_timeout') AS previous)
    SELECT previous, set_config('lock_timeout', $1, true) AS current FROM before`,
  row: { previous: column.text, current: column.text },
});

/** The lock on an account's row, which lasts until the transaction ends. */
@Injectable()
export class AccountLockStore {
  async tryLock(sql: Sql, accountId: string): Promise<'locked' | 'busy' | 'missing'> {
    const [account] = await sql.run(TRY_LOCK_ACCOUNT, [accountId]);
    if (!account) return 'missing';
    return account.locked ? 'locked' : 'busy';
  }

  async lock(tx: Transaction, accountId: string): Promise<void> {
    await tx.run(LOCK_ACCOUNT, [accountId]);
  }

  /** False when the time ran out. The transaction can then only be rolled back. */
  async lockWithin(tx: Transaction, accountId: string, ms: number): Promise<boolean> {
    const { previous } = await tx.one(SWAP_LOCK_TIMEOUT, [`${ms}ms`]);
    try {
      await this.lock(tx, accountId);
    } catch (error) {
      if (errorCode(error) === LOCK_NOT_AVAILABLE) return false;
      throw error;
    }
    await tx.run(SWAP_LOCK_TIMEOUT, [previous]);
    return true;
  }
}
