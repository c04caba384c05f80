import type { Connection, Submittable } from 'pg';

type CopyConnection = Connection & { sendCopyFromChunk(bytes: Buffer): void; endCopyFrom(): void };

/**
 * A `COPY ... FROM STDIN` whose rows are all at hand, in the driver's interface for custom queries.
 * An `eager` one sends them without waiting to be asked, and so takes one round trip. PostgreSQL
 * drops such rows when the statement fails; a pooler may lose track of them.
 */
export class CopyQuery implements Submittable {
  /** The driver sets this, to stop its time-out. */
  callback?: () => void;

  constructor(
    private readonly text: string,
    private readonly bytes: Buffer,
    private readonly eager: boolean,
    readonly query_timeout: number,
    private readonly done: (error?: Error) => void,
  ) {}

  submit(connection: Connection): void {
    connection.stream.cork();
    connection.query(this.text);
    if (this.eager) this.sendRows(connection);
    connection.stream.uncork();
  }

  handleCopyInResponse(connection: Connection): void {
    if (!this.eager) this.sendRows(connection);
  }

  handleCommandComplete(): void {
    // The commit is still to come, and may fail.
  }

  handleReadyForQuery(): void {
    this.callback?.();
    this.done();
  }

  handleError(error: Error): void {
    this.callback?.();
    this.done(error);
  }

  private sendRows(connection: Connection): void {
    (connection as CopyConnection).sendCopyFromChunk(this.bytes);
    (connection as CopyConnection).endCopyFrom();
  }
}
