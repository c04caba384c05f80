import type pg from 'pg';
import { type ClientOptions, DatabaseClient } from './database-client.js';
import { column, type RowOf, statement } from './statement.js';

/** The most that one process holds: 10 in TypeORM's pool, and 12 in `RequestPool`. */
export const CONNECTIONS_PER_PROCESS = 22;

const TIMEOUT_MS = 5000;

/** A superuser is held to the server's limit only. */
const LOWEST_LIMIT = statement({
  name: 'lowest connection limit',
  text: `
  SELECT name, allowed FROM pg_roles, pg_database, LATERAL (VALUES
    ('max_connections', current_setting('max_connections')::int - CASE WHEN rolsuper THEN 0 ELSE
      current_setting('superuser_reserved_connections')::int
        + coalesce(current_setting('reserved_connections', true)::int, 0) END),
    ('the role''s CONNECTION LIMIT', CASE WHEN NOT rolsuper THEN rolconnlimit END),
    ('the database''s CONNECTION LIMIT', CASE WHEN NOT rolsuper THEN datconnlimit END)
  ) limits (name, allowed)
  WHERE rolname = session_user AND datname = current_database() AND allowed >= 0
  ORDER BY allowed LIMIT 1`,
  row: { name: column.text, allowed: column.number },
});

type Limit = RowOf<typeof LOWEST_LIMIT.row>;

/** Says so if the server takes fewer connections than this many workers may open. */
export async function connectionShortage(
  server: Pick<ClientOptions, 'url' | 'poolMode'>,
  workers: number,
): Promise<string | null> {
  // A server that cannot be asked is explained by the start that follows.
  const limit = await lowestLimit(server).catch(() => undefined);
  const needed = workers * CONNECTIONS_PER_PROCESS;
  if (!limit || limit.allowed >= needed) return null;
  return (
    `${workers} workers may open ${needed} database connections, but ${limit.name} allows ${limit.allowed}. ` +
    'Requests can fail under load. Raise that limit, lower WORKERS, or connect through PgBouncer.'
  );
}

/** Undefined behind a pooler, whose clients share the server's connections. */
async function lowestLimit(
  server: Pick<ClientOptions, 'url' | 'poolMode'>,
): Promise<Limit | undefined> {
  const timeouts = { connectTimeoutMs: TIMEOUT_MS, statementTimeoutMs: TIMEOUT_MS };
  const client: pg.Client & DatabaseClient = await new DatabaseClient({
    client: { ...server, ...timeouts, name: 'pocketbook-keys' },
  }).connect();
  try {
    if (!client.isDirect) return undefined;
    const { rows } = await client.query<Limit>(LOWEST_LIMIT.text);
    return rows[0];
  } finally {
    await client.end();
  }
}
