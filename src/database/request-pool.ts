import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type pg from 'pg';
import { SECOND_MS } from '../common/clock.js';
import { Logger } from '../common/telemetry/logger.js';
import { activeScope } from '../common/telemetry/trace-scope.js';
import { Settings } from '../config/settings.js';
import { isOutage } from './connection-faults.js';
import { CopyQuery } from './copy-query.js';
import { DatabaseClient } from './database-client.js';
import { LinesQuery } from './lines-query.js';
import type { Columns, RowOf, Statement } from './statement.js';

/** How long a request waits for the database before it is answered with 503. */
const TIMEOUT_MS = 3 * SECOND_MS;
const SLOWEST_COPY_BYTES_A_SECOND = 200_000;

/**
 * A plan is made once a connection. Without the second setting, a plan made while a table was
 * small would go on scanning it after it has grown.
 */
const PLAN_ONCE = { plan_cache_mode: 'force_generic_plan', enable_seqscan: 'off', jit: 'off' };

/**
 * Connections kept for the request path, so that no slow report or import can starve it. It is not
 * the driver's pool, which hands a connection over only after all other pending work has run.
 */
@Injectable()
export class RequestPool implements OnApplicationShutdown {
  private readonly idle = new Map<string, DatabaseClient>();
  private failing = false;
  private closed = false;

  constructor(
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  /** From a statement that the database did not answer, until the next that it does. */
  get isFailing(): boolean {
    return this.failing;
  }

  /**
   * Each statement has a connection of its own, unless it names one to take turns on. Run it
   * through a `Batcher`, one at a time.
   */
  async run<Declared extends Columns>(
    { name, text }: Statement<Declared>,
    values: unknown[],
    connection = name,
  ): Promise<RowOf<Declared>[]> {
    const result = this.use(connection, (client: pg.Client & DatabaseClient) =>
      client.query<RowOf<Declared>>({ name: client.isDirect ? name : undefined, text, values }),
    );
    activeScope()?.statement('postgresql', name, result);
    return (await result).rows;
  }

  /** `run` for a statement with one column, which is given as text. */
  lines(
    { name, text }: Statement,
    values: (string | null)[],
    connection = name,
  ): Promise<string[]> {
    const result = this.use<string[]>(
      connection,
      (client) =>
        new Promise((resolve, reject) => {
          const done = (error: Error | null, lines: string[]): void =>
            error ? reject(error) : resolve(lines);
          client.query(
            new LinesQuery(client.isDirect ? name : '', text, values, client.preamble, done),
          );
        }),
    );
    activeScope()?.statement('postgresql', name, result);
    return result;
  }

  /** `text` is one transaction of any statements, among them a `COPY` that reads `bytes`. */
  copy(text: string, bytes: Buffer, connection: string): Promise<void> {
    const timeout =
      TIMEOUT_MS + Math.ceil((bytes.length / SLOWEST_COPY_BYTES_A_SECOND) * SECOND_MS);
    return this.use(
      connection,
      (client) =>
        new Promise<void>((resolve, reject) => {
          const statements = client.enclose(`SET LOCAL statement_timeout = ${timeout}; ${text}`);
          client.query(
            new CopyQuery(statements, bytes, client.isDirect, timeout, (error) =>
              error ? reject(error) : resolve(),
            ),
          );
        }),
    );
  }

  onApplicationShutdown(): void {
    this.closed = true;
    for (const client of this.idle.values()) client.discard();
    this.idle.clear();
  }

  private async use<Result>(
    name: string,
    work: (client: DatabaseClient) => Promise<Result>,
  ): Promise<Result> {
    let client = this.idle.get(name);
    this.idle.delete(name);
    try {
      if (!client) client = await this.newClient(name).connect();
      const result = await work(client);
      if (this.closed || this.idle.has(name)) client.discard();
      else this.idle.set(name, client);
      if (this.failing) this.logger.info('The database answers again.');
      this.failing = false;
      return result;
    } catch (error) {
      client?.discard();
      if (isOutage(error) && !this.failing) {
        this.failing = true;
        this.logger.error('The database does not answer.', { err: error });
      }
      throw error;
    }
  }

  private newClient(name: string): DatabaseClient {
    const client = new DatabaseClient({
      client: {
        url: this.settings.databaseUrl ?? '',
        name: 'pocketbook-keys requests',
        poolMode: this.settings.databasePoolMode,
        connectTimeoutMs: TIMEOUT_MS,
        statementTimeoutMs: TIMEOUT_MS,
        directSettings: PLAN_ONCE,
      },
    });
    // A lost connection is forgotten; the next statement opens another, or reports the outage.
    return client.on('error', () => {
      if (this.idle.get(name) === client) this.idle.delete(name);
      client.discard();
    });
  }
}
