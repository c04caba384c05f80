import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { RequestBatch } from '../audit/request-batch.js';
import { RequestLogStore } from '../audit/request-log.store.js';
import type { RequestRecord } from '../audit/request-record.js';
import { Logger } from '../common/telemetry/logger.js';
import { Metrics } from '../common/telemetry/metrics.js';
import { Settings } from '../config/settings.js';
import { ReadinessService } from '../health/readiness.service.js';
import { RefusalMerger } from './refusal-merger.js';

const FLUSH_MS = 500;
const MOST_BUFFERED = 100_000;
const TRIES_AT_SHUTDOWN = 3;

/** Buffers request records and writes them in batches, one batch at a time. */
@Injectable()
export class RecordBufferService implements BeforeApplicationShutdown {
  private readonly strict: boolean;
  private readonly refusals = new RefusalMerger();
  private buffer = new RequestBatch();
  private unwritten: RequestBatch | null = null;
  private writing: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | null = null;
  /** Why the last write failed. Each cause is logged once. */
  private failure: string | null = null;

  constructor(
    settings: Settings,
    private readonly log: RequestLogStore,
    private readonly logger: Logger,
    private readonly readiness: ReadinessService,
    metrics: Metrics,
  ) {
    metrics.gauge('unwritten_records', 'Request records in the buffer.', () => this.backlog, 'max');
    this.strict = settings.auditDurability === 'strict';
  }

  get backlog(): number {
    return this.buffer.size + (this.unwritten?.size ?? 0);
  }

  /** When there is none, requests are refused rather than left unrecorded. */
  get hasRoom(): boolean {
    return this.backlog < MOST_BUFFERED;
  }

  /** Under strict durability, returns a promise that the answer must wait for. */
  add(record: RequestRecord): Promise<void> | undefined {
    if (record.reason === null || !this.refusals.absorb(record)) this.buffer.add(record);
    return this.strict ? this.flush() : undefined;
  }

  /** Moves the key's `lastUsedAt` with the next batch, and leaves no record. */
  noteUse({ id, accountId }: { id: string; accountId: string }, at: Date): void {
    this.buffer.noteUse(id, accountId, at.getTime());
  }

  /** Resolves once everything added before the call is committed. Callers share one write. */
  flush(): Promise<void> {
    if (this.next) return this.next;
    const next = this.writing.then(() => {
      this.next = null;
      return this.writeAndReport();
    });
    this.writing = next.catch(() => undefined);
    return (this.next = next);
  }

  @Interval(FLUSH_MS)
  async flushOrKeep(): Promise<void> {
    if (this.backlog > 0) await this.flush().catch(() => undefined);
  }

  async beforeApplicationShutdown(): Promise<void> {
    for (let tries = 1; this.backlog > 0 && tries <= TRIES_AT_SHUTDOWN; tries++) {
      if (tries > 1) await sleep(FLUSH_MS);
      await this.flushOrKeep();
    }
    if (this.backlog > 0)
      this.logger.error('Stopped with request records unwritten.', { lost: this.backlog });
  }

  private async writeAndReport(): Promise<void> {
    try {
      await this.writeAll();
    } catch (err) {
      if (this.failure !== String(err))
        this.logger.error('Request records cannot be written, and are kept for another try.', {
          err,
        });
      this.failure = String(err);
      this.readiness.block('records', 'Request records cannot be written. The log says why.');
      throw err;
    }
    if (this.failure === null) return;
    this.failure = null;
    this.readiness.clear('records');
    this.logger.info('Request records are written again.');
  }

  private async writeAll(): Promise<void> {
    if (this.unwritten) await this.log.append(this.unwritten);
    this.unwritten = null;
    if (this.buffer.size === 0) return;
    this.unwritten = this.buffer;
    this.buffer = new RequestBatch();
    this.refusals.close();
    await this.log.append(this.unwritten);
    this.unwritten = null;
  }
}
