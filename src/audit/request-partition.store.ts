import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { Database, type Sql, type Transaction } from '../database/database.js';
import { lockByName } from '../database/named-lock.js';
import { column, statement } from '../database/statement.js';
import { RequestHorizon } from './request-horizon.entity.js';
import { dayEdges } from './seals/manifest.js';

/** While a drop waits for its lock, the recorder waits behind it. */
const LOCK_TIMEOUT = '500ms';

const DAYS = statement({
  name: 'days of request records',
  text: `SELECT DISTINCT regexp_replace(relname, '^.*(\\d{4})(\\d\\d)(\\d\\d)$', '\\1-\\2-\\3') AS day
    FROM pg_inherits JOIN pg_class ON oid = inhrelid
    WHERE inhparent IN ('wide_records'::regclass, 'packed_records'::regclass)
      AND relname ~ '^(request|packed)_records_\\d{8}$' ORDER BY 1`,
  row: { day: column.text },
});

/** The function that drops a day acts as the parents' owner, who may not own what another role made. */
const OWN_TABLES = statement({
  name: 'tables of a day that we own',
  text: `SELECT name FROM unnest($1::text[]) name JOIN pg_class ON oid = to_regclass(name)
    WHERE pg_has_role(relowner, 'USAGE')`,
  row: { name: column.text },
});

const DROP_AS_OWNER = statement({
  name: 'drop a day of request records',
  text: 'SELECT drop_request_partition($1) AS dropped',
  row: { dropped: column.void },
});

const PARENTS = 'ONLY wide_records, ONLY packed_records';

/** The day partitions of both tables of request records. A day is written as `2027-03-01`. */
@Injectable()
export class RequestPartitionStore {
  constructor(private readonly database: Database) {}

  /** Oldest first. */
  async days(): Promise<string[]> {
    const rows = await this.database.run(DAYS);
    return rows.map(({ day }) => day);
  }

  /** Keeps readers and writers out until the commit. Throws `lock_not_available` if they stay in. */
  async lock(tx: Transaction): Promise<void> {
    await lockByName(tx, 'pocketbook-keys partitions');
    await tx.command(
      `SET LOCAL lock_timeout = '${LOCK_TIMEOUT}';
       LOCK TABLE ${PARENTS} IN ACCESS EXCLUSIVE MODE`,
    );
  }

  /**
   * Runs several reads of request records, and of what is derived from them, as of one instant. No
   * snapshot hides a dropped partition, so the lock that keeps retention out comes before it is taken.
   */
  inSnapshot<Result>(read: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (tx) => {
      await tx.command(
        `SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;
         SET LOCAL jit = off; SET LOCAL work_mem = '32MB';
         LOCK TABLE ${PARENTS} IN ACCESS SHARE MODE`,
      );
      return read(tx);
    });
  }

  /** Records from before this instant have been dropped. */
  async keptFrom(sql: Sql): Promise<Date> {
    const horizon = await sql.repository(RequestHorizon).findOneBy({ onlyRow: true });
    return horizon?.keptFrom ?? new Date(0);
  }

  /** `day` must come from `days`. */
  async drop(tx: Transaction, day: string): Promise<void> {
    const tables = ['request', 'packed'].map(
      (kind) => `${kind}_records_${day.replaceAll('-', '')}`,
    );
    for (const { name } of await tx.run(OWN_TABLES, [tables]))
      await tx.command(`DROP TABLE ${name}`);
    await tx.run(DROP_AS_OWNER, [day]);
    const [, end] = dayEdges(day);
    await tx.repository(RequestHorizon).update({ keptFrom: LessThan(end) }, { keptFrom: end });
  }
}
