import { Injectable } from '@nestjs/common';
import { MoreThanOrEqual } from 'typeorm';
import { Database, type Sql } from '../../database/database.js';
import { column, statement } from '../../database/statement.js';
import { ArchiveFile } from './archive-file.entity.js';
import type { Cursor } from './archive-layout.js';

const lastEntry = (action: string, accountId: string): string => `(SELECT max(id) FROM audit_entries
  WHERE account_id = ${accountId} AND action = '${action}' AND subject = $1)`;

/** It goes by the chains, since whoever deletes records can delete their manifests too. */
const UNARCHIVED = statement({
  name: 'accounts with seals that are not archived',
  text: `SELECT id AS "accountId", next.seal, coalesce(done.next_part, 0) AS part
    FROM accounts
      LEFT JOIN LATERAL (SELECT next_seal, next_part FROM archive_files
        WHERE day = $1 AND account_id = accounts.id AND read_back ORDER BY path DESC LIMIT 1) done ON true,
      LATERAL (SELECT greatest(done.next_seal, ${lastEntry('requests.expired', 'accounts.id')}, 1) AS seal) next
    WHERE ${lastEntry('requests.sealed', 'accounts.id')} >= next.seal ORDER BY id`,
  row: { accountId: column.text, seal: column.bigint, part: column.number },
});

const FORGET_DROPPED = statement({
  name: 'forget archive files of dropped records',
  text: `DELETE FROM archive_files f WHERE day = $1
    AND next_seal <= ${lastEntry('requests.expired', 'f.account_id')}`,
});

const OPERATOR = statement({
  name: 'account that hears of the archive',
  text: 'SELECT id FROM accounts WHERE is_operator',
  row: { id: column.text },
});

/** How far the archiving of each day has come. */
@Injectable()
export class ArchiveFileStore {
  constructor(private readonly database: Database) {}

  /** Each account that has sealed records of that day in no file yet, and where they start. */
  async unarchived(sql: Sql, day: string): Promise<{ accountId: string; start: Cursor }[]> {
    const rows = await sql.run(UNARCHIVED, [day]);
    return rows.map(({ accountId, seal, part }) => ({
      accountId,
      start: { seal: Number(seal), part },
    }));
  }

  /** In order of account and name. */
  ofDay(day: string): Promise<ArchiveFile[]> {
    const order = { accountId: 'ASC', path: 'ASC' } as const;
    return this.database.repository(ArchiveFile).find({ where: { day }, order });
  }

  unconfirmed(day: string, accountId: string): Promise<ArchiveFile[]> {
    return this.database.repository(ArchiveFile).findBy({ day, accountId, readBack: false });
  }

  /** Takes the place of the account's other files that were not read back. */
  async announce(sql: Sql, file: ArchiveFile): Promise<void> {
    const { day, accountId } = file;
    await sql.repository(ArchiveFile).delete({ day, accountId, readBack: false });
    await sql.repository(ArchiveFile).insert(file);
  }

  async confirm(sql: Sql, { day, accountId, path }: ArchiveFile): Promise<void> {
    await sql.repository(ArchiveFile).update({ day, accountId, path }, { readBack: true });
  }

  /** Has this file, and the account's later ones, written again. */
  async redoFrom({ day, accountId, path }: ArchiveFile): Promise<void> {
    await this.database
      .repository(ArchiveFile)
      .update({ day, accountId, path: MoreThanOrEqual(path) }, { readBack: false });
  }

  /** Forgets the files whose records a `requests.expired` entry has released since. */
  async forgetDropped(sql: Sql, day: string): Promise<void> {
    await sql.run(FORGET_DROPPED, [day]);
  }

  async operatorId(sql: Sql): Promise<string> {
    return (await sql.one(OPERATOR)).id;
  }
}
