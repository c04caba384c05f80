import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../../database/database.js';
import { column, statement } from '../../database/statement.js';
import { ArchiveLease } from './archive-lease.entity.js';

/** By the database's clock, which all replicas share. */
const UNTIL = `clock_timestamp() + interval '1 minute'`;
export const RENEW_EVERY_MS = 15_000;

const TAKE = statement({
  name: 'take the archive lease',
  text: `INSERT INTO archive_lease AS lease (holder, held_until) VALUES ($1, ${UNTIL})
    ON CONFLICT (only_row) DO UPDATE SET holder = excluded.holder, held_until = excluded.held_until
      WHERE lease.held_until < clock_timestamp()
    RETURNING EXISTS (SELECT FROM archive_lease) AS abandoned`,
  row: { abandoned: column.boolean },
});

const RENEW = statement({
  name: 'renew the archive lease',
  text: `UPDATE archive_lease SET held_until = ${UNTIL} WHERE holder = $1 RETURNING true AS held`,
  row: { held: column.boolean },
});

/** Lets one replica archive at a time, without holding a connection while it does. */
@Injectable()
export class ArchiveLeaseStore {
  constructor(private readonly database: Database) {}

  /** Null while another replica holds it. `abandoned` says that its last holder never gave it back. */
  async take(holder: string): Promise<{ abandoned: boolean } | null> {
    const [taken] = await this.database.run(TAKE, [holder]);
    return taken ?? null;
  }

  async renew(holder: string): Promise<void> {
    await this.database.run(RENEW, [holder]);
  }

  /** Throws if the lease was lost. Inside a transaction, nobody can take it before the commit. */
  async assertHeld(sql: Sql, holder: string): Promise<void> {
    const held = await sql.run(RENEW, [holder]);
    if (held.length === 0) throw new Error('This run stalled, and another took over the archive.');
  }

  async release(holder: string): Promise<void> {
    await this.database.repository(ArchiveLease).delete({ holder });
  }
}
