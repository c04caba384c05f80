import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { DataSource } from 'typeorm';
import { loadMigrations } from '../../src/database/migrate.js';

export interface StoredRows {
  /** The digest of each migration's SQL, by name. */
  migrations: Record<string, string>;
  /** The days that have a partition of the records that 1.0 writes. */
  days: string[];
  /** The same for packed records, which came with 1.1. */
  packedDays?: string[];
  sequences: Record<string, string>;
  /** Each table's rows, as `COPY` writes them. */
  tables: Record<string, string[]>;
}

export async function migrationDigests() {
  const digestOf = (Migration: any) =>
    createHash('sha256').update(new Migration().statements.join()).digest('hex');
  return Object.fromEntries((await loadMigrations()).map((one) => [one.name, digestOf(one)]));
}

async function withClient<Result>(url: string, work: (client: pg.Client) => Promise<Result>) {
  const client = new pg.Client(url);
  await client.connect();
  return work(client).finally(() => client.end());
}

export function dumpRows(url: string): Promise<StoredRows> {
  return withClient(url, async (client) => {
    const list = async (sql: string) => (await client.query({ text: sql, rowMode: 'array' })).rows;
    const tables: StoredRows['tables'] = {};
    const names = await list(`SELECT relname, relkind = 'p' FROM pg_class
      WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
        AND relname <> 'migrations' ORDER BY 1`);
    for (const [name, partitioned] of names) {
      const rows = client.query(copyTo(`COPY ${partitioned ? `(TABLE ${name})` : name} TO STDOUT`));
      tables[name] = (await text(rows)).split('\n').slice(0, -1);
    }
    const daysOf = async (table: string) =>
      (await list(`SELECT DISTINCT (at AT TIME ZONE 'UTC')::date::text FROM ${table}`)).flat();
    const sequences = await list(`SELECT sequencename, last_value FROM pg_sequences
      WHERE last_value IS NOT NULL AND sequencename NOT LIKE 'migrations%' ORDER BY 1`);
    return {
      migrations: await migrationDigests(),
      days: await daysOf('wide_records'),
      packedDays: await daysOf('packed_records'),
      sequences: Object.fromEntries(sequences),
      tables,
    };
  });
}

/** Makes an empty database what it was at the dump: only the migrations of that time have run. */
export async function restoreRows(url: string, stored: StoredRows) {
  const migrations = (await loadMigrations()).filter(({ name }) => name in stored.migrations);
  const source = new DataSource({ type: 'postgres', url, migrations, migrationsRun: true });
  await (await source.initialize()).destroy();
  await withClient(url, async (client) => {
    await client.query('SET session_replication_role = replica');
    for (const day of stored.days) await client.query('SELECT ensure_request_partition($1)', [day]);
    for (const day of stored.packedDays ?? []) {
      await client.query('SELECT ensure_packed_partition($1)', [day]);
    }
    for (const [name, rows] of Object.entries(stored.tables)) {
      await client.query(`DELETE FROM ${name}`);
      await finished(client.query(copyFrom(`COPY ${name} FROM STDIN`)).end(`${rows.join('\n')}\n`));
    }
    for (const pair of Object.entries(stored.sequences)) {
      await client.query('SELECT setval($1, $2)', pair);
    }
  });
}
