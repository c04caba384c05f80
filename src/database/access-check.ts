import { StartupError } from '../common/errors/startup-error.js';
import { READ_ONLY_CURE } from './connection-faults.js';
import type { Sql } from './database.js';
import { loadMigrations } from './migrate.js';
import { column, statement } from './statement.js';

/** An operator may revoke the right to change these. Only deleting a report needs it. */
const APPEND_ONLY = [
  'audit_entries',
  'audit_checkpoints',
  'record_keys',
  'compliance_reports',
  'compliance_report_parts',
];

const MISSING_PRIVILEGES = statement({
  name: 'missing privileges',
  row: { missing: column.text },
  text: `
  SELECT privilege || ' on ' || name AS missing
  FROM unnest($1::text[]) name, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) privilege
  WHERE NOT has_table_privilege(to_regclass(name), privilege)
    AND NOT (name = ANY ($2) AND privilege IN ('UPDATE', 'DELETE'))
  UNION ALL
  SELECT 'USAGE on request_batches_id_seq'
  WHERE NOT has_sequence_privilege('request_batches_id_seq', 'USAGE, SELECT')
  UNION ALL
  SELECT 'EXECUTE on ' || name
  FROM unnest($3::text[]) name
  WHERE NOT has_function_privilege(to_regproc(name), 'EXECUTE')`,
});

const SESSION = statement({
  name: 'session access',
  text: `
  SELECT quote_ident(current_user) AS role, quote_ident(current_schema()) AS schema,
    current_setting('transaction_read_only')::boolean AS "readOnly",
    current_setting('session_replication_role') = 'replica' AS "skipsTriggers",
    proowner::regrole::text AS owner,
    has_schema_privilege(proowner, pronamespace, 'CREATE') AS "ownerCreates"
  FROM pg_proc WHERE oid = 'ensure_request_partition'::regproc`,
  row: {
    role: column.text,
    schema: column.text,
    readOnly: column.boolean,
    skipsTriggers: column.boolean,
    owner: column.text,
    ownerCreates: column.boolean,
  },
});

/** Refuses to start on what no session setting can put right, and would fail later or unseen. */
export async function checkAccess(sql: Sql): Promise<void> {
  const session = await sql.one(SESSION);
  const { role, schema, owner } = session;
  if (session.readOnly) throw new StartupError(`The database is read-only. ${READ_ONLY_CURE}`);
  if (session.skipsTriggers) {
    throw new StartupError(
      'session_replication_role is "replica", which turns off the triggers that make a revocation ' +
        `take effect. Run: ALTER ROLE ${role} SET session_replication_role = origin`,
    );
  }
  if (!session.ownerCreates) {
    throw new StartupError(
      `The tables' owner cannot make each day's table of request records. ` +
        `Run: GRANT CREATE ON SCHEMA ${schema} TO ${owner}`,
    );
  }

  const migrations = (await loadMigrations()).map((Migration) => new Migration());
  const tables = migrations.flatMap((migration) => migration.tables ?? []);
  const routines = migrations.flatMap((migration) => migration.routines ?? []);
  const rows = await sql.run(MISSING_PRIVILEGES, [tables, APPEND_ONLY, routines]);
  if (rows.length === 0) return;
  const some = rows.slice(0, 3).map(({ missing }) => missing);
  const grants = ['TABLES', 'SEQUENCES', 'ROUTINES'].map(
    (kind) => `GRANT ALL ON ALL ${kind} IN SCHEMA ${schema} TO ${role};`,
  );
  throw new StartupError(
    `The database role ${role} lacks ${some.join(', ')}${rows.length > 3 ? ' and more' : ''}. ` +
      `As ${owner}, run: ${grants.join(' ')}`,
  );
}
