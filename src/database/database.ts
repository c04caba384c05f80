import { Injectable } from '@nestjs/common';
import {
  DataSource,
  type EntityManager,
  type EntityTarget,
  type ObjectLiteral,
  type QueryRunner,
  type Repository,
} from 'typeorm';
import type { DatabaseClient } from './database-client.js';
import type { Columns, RowOf, Statement } from './statement.js';

/** Where a store runs its SQL: on the pool, or inside the caller's transaction. */
export abstract class Sql {
  abstract readonly entities: EntityManager;

  repository<Entity extends ObjectLiteral>(entity: EntityTarget<Entity>): Repository<Entity> {
    return this.entities.getRepository(entity);
  }

  run<Declared extends Columns>(
    { text }: Statement<Declared>,
    values?: readonly unknown[],
  ): Promise<RowOf<Declared>[]> {
    return this.query(text, values);
  }

  /** `run` for a statement that always gives exactly one row. */
  async one<Declared extends Columns>(
    statement: Statement<Declared>,
    values?: readonly unknown[],
  ): Promise<RowOf<Declared>> {
    const [row] = await this.run(statement, values);
    if (row === undefined) throw new Error(`The statement "${statement.name}" gave no row.`);
    return row;
  }

  /** For DDL and `SET`, which cannot be prepared and give no rows. */
  async command(text: string): Promise<void> {
    await this.query(text);
  }

  abstract query<Row>(text: string, values?: readonly unknown[]): Promise<Row[]>;
}

export class Transaction extends Sql {
  constructor(private readonly runner: QueryRunner) {
    super();
  }

  get entities(): EntityManager {
    return this.runner.manager;
  }

  async query<Row>(text: string, values: readonly unknown[] = []): Promise<Row[]> {
    return (await this.runner.query(text, [...values], true)).records as Row[];
  }
}

/** The pool behind management calls and jobs. The request path has its own: `RequestPool`. */
@Injectable()
export class Database extends Sql {
  constructor(private readonly source: DataSource) {
    super();
  }

  get entities(): EntityManager {
    return this.source.manager;
  }

  query<Row>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return this.borrow((connection) => connection.query<Row>(text, values));
  }

  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.borrow(async (tx, runner) => {
      await runner.startTransaction();
      const result = await work(tx);
      await runner.commitTransaction();
      return result;
    });
  }

  private async borrow<Result>(
    work: (connection: Transaction, runner: QueryRunner) => Promise<Result>,
  ): Promise<Result> {
    const runner = this.source.createQueryRunner();
    const client = (await runner.connect()) as DatabaseClient;
    try {
      return await work(new Transaction(runner), runner);
    } catch (error) {
      await client.recover(error, async () => {
        if (runner.isTransactionActive) await runner.rollbackTransaction();
      });
      throw error;
    } finally {
      await runner.release();
    }
  }
}
