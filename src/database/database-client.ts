import pg from 'pg';
import { isOutage } from './connection-faults.js';
import { parseDatabaseUrl } from './database-url.js';
import {
  BEGIN,
  reliedOnSettings,
  selectSetConfig,
  type SessionSettings,
  setLocal,
} from './session-settings.js';

export interface ClientOptions {
  readonly url: string;
  readonly name: string;
  /** `session` still gives way to a pooler that the connection finds. */
  readonly poolMode: 'session' | 'transaction';
  readonly connectTimeoutMs: number;
  /** 0 lets a statement take as long as it needs. */
  readonly statementTimeoutMs: number;
  /** More settings, for a connection that has its session to itself. */
  readonly directSettings?: SessionSettings;
}

/** The server cancels a statement this long before we give up on it, so that none commits later. */
const CANCEL_AHEAD_MS = 250;

/** The schema is the first on the search path that holds our tables. Nothing outlasts the commit. */
const INSPECT = `${BEGIN}; SET LOCAL statement_timeout = 0;
  SELECT pg_backend_pid() AS pid, current_setting('server_version_num')::int AS version,
    (SELECT relnamespace::regnamespace::text FROM pg_class
     WHERE oid = to_regclass('request_batches')) AS schema;
  COMMIT`;

interface Session {
  pid: number;
  version: number;
  schema: string | null;
}

/**
 * A connection on which every statement runs with the settings that the code relies on. A direct
 * one sets them once. Behind a pooler the session is shared with strangers, so each transaction sets
 * them for itself, and a lone statement gets a transaction around it.
 */
export class DatabaseClient extends pg.Client {
  /** From the server's greeting. A pooler makes one up, having no one backend to name. */
  declare readonly processID: number;
  private shared: { begin: string; preamble: readonly string[] } | null = null;

  /** The driver's pool passes its own settings, so ours have a field to themselves. */
  constructor(private readonly config: { client: ClientOptions }) {
    super({
      application_name: config.client.name,
      ...parseDatabaseUrl(config.client.url),
      connectionTimeoutMillis: config.client.connectTimeoutMs,
      query_timeout: config.client.statementTimeoutMs,
      keepAlive: true,
    });
    // Statements hear of a lost connection too, and nobody else listens until it is set up.
    this.on('error', () => undefined);
  }

  /** Whether the session is ours alone, so that a statement may stay prepared in it. */
  get isDirect(): boolean {
    return this.shared === null;
  }

  /** What a custom query must run first, and end with `COMMIT`. Empty on a direct connection. */
  get preamble(): readonly string[] {
    return this.shared?.preamble ?? [];
  }

  /** The same for a custom query that is sent as one text. */
  enclose(statements: string): string {
    return this.shared ? `${this.shared.begin}; ${statements}; COMMIT` : statements;
  }

  override connect(): Promise<this>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<this> | void {
    const ready = this.open();
    if (!callback) return ready;
    ready.then(() => (callback as () => void)(), callback);
  }

  // The driver has a dozen overloads, and `never` is the one type that satisfies them all.
  override query(...args: unknown[]): never {
    const send = (): unknown => super.query(...(args as [string]));
    const [statement] = args;
    const isCustom = typeof statement === 'object' && statement !== null && 'submit' in statement;
    if (isCustom) return send() as never;
    if (!this.shared || this.getTransactionStatus() !== 'I') return this.watched(send()) as never;
    if (statement === 'START TRANSACTION') return super.query(this.shared.begin) as never;
    return this.inTransaction(this.shared.begin, send) as never;
  }

  /** Rolls back what is open, and does not wait for a server that hangs. */
  discard(): void {
    this.end().catch(() => undefined);
  }

  /** After failed work, leaves the connection either fit for the pool or closed. */
  async recover(error: unknown, rollBack: () => Promise<unknown>): Promise<void> {
    if (isOutage(error)) this.discard();
    else await rollBack().catch(() => this.discard());
  }

  /** TypeORM's repositories never call `recover`, and would put a hung connection back into the pool. */
  private watched(result: unknown): unknown {
    if (result instanceof Promise) {
      result.catch((error: unknown) => {
        if (error instanceof Error && error.message === 'Query read timeout') this.discard();
      });
    }
    return result;
  }

  private async open(): Promise<this> {
    await super.connect();
    try {
      await this.applySettings();
      return this;
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  private async applySettings(): Promise<void> {
    const { poolMode, statementTimeoutMs, directSettings } = this.config.client;
    const results = (await super.query(INSPECT)) as unknown as pg.QueryResult<Session>[];
    const [{ pid, version, schema }] = results.flatMap(({ rows }) => rows) as [Session];
    const settings = {
      statement_timeout: Math.max(0, statementTimeoutMs - CANCEL_AHEAD_MS),
      ...reliedOnSettings(version, schema),
    };
    if (poolMode === 'session' && pid === this.processID) {
      const set = selectSetConfig({ ...settings, ...directSettings }, 'session');
      await super.query(`${BEGIN}; SET LOCAL statement_timeout = 0; ${set}; COMMIT`);
    } else {
      this.shared = {
        begin: `${BEGIN}; ${setLocal(settings)}`,
        preamble: [BEGIN, selectSetConfig(settings, 'local')],
      };
    }
  }

  private async inTransaction(begin: string, send: () => unknown): Promise<unknown> {
    try {
      await super.query(begin);
      const result = await send();
      await super.query('COMMIT');
      return result;
    } catch (error) {
      await this.recover(error, () => super.query('ROLLBACK'));
      throw error;
    }
  }
}
