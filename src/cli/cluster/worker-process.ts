import cluster, { type Worker } from 'node:cluster';
import { EventEmitter, once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { StartupError } from '../../common/errors/startup-error.js';
import type { MetricsSnapshot } from '../../common/telemetry/metrics.js';
import { STOP_SIGNALS } from '../stop-signals.js';
import type { Assignment, ServiceFacts, ToPrimary, ToWorker } from './messages.js';

const WORKER_MAIN = fileURLToPath(new URL('./worker-main.js', import.meta.url));
const REPORT_TIMEOUT_MS = 2000;

export interface Exit {
  /** Null when the worker stopped because it was asked to. */
  readonly fault: Error | null;
  readonly hasServed: boolean;
  readonly wasKilled: boolean;
}

/** The primary's end of one worker. */
export class WorkerProcess {
  /** Null when the worker ended before it served. */
  readonly started: Promise<ServiceFacts | null>;
  readonly exited: Promise<Exit>;
  isServing = false;
  /** As last reported. */
  metrics: MetricsSnapshot = [];
  private readonly worker: Worker;
  private readonly events = new EventEmitter().setMaxListeners(0);
  private fault: Error | null = null;
  private isStopping = false;

  constructor(
    private readonly assignment: Assignment,
    private readonly scrape: () => Promise<string>,
  ) {
    // JSON would turn the NaN of an empty histogram into null.
    cluster.setupPrimary({ exec: WORKER_MAIN, args: [], serialization: 'advanced' });
    this.worker = cluster.fork();
    this.worker.on('message', (message: ToPrimary) => this.receive(message));
    this.worker.on('error', (error) => {
      // Any other is a write to a worker that has died, which its exit reports.
      if (this.pid === undefined) this.fault = error;
    });
    // Unlike "exit", "close" comes after the last message.
    this.exited = new Promise((resolve) =>
      this.worker.process.once('close', (status, signal) => resolve(this.noteExit(status, signal))),
    );
    this.started = Promise.race([
      once(this.events, 'started').then(([facts]) => facts as ServiceFacts),
      this.exited.then(() => null),
    ]);
  }

  get pid(): number | undefined {
    return this.worker.process.pid;
  }

  send(message: ToWorker): void {
    this.worker.send(message, () => undefined);
  }

  stop(): Promise<Exit> {
    this.isStopping = true;
    this.send({ type: 'stop' });
    return this.exited;
  }

  /** A worker that is too busy to answer keeps its last figures. */
  async refreshMetrics(): Promise<void> {
    if (!this.isServing) return;
    this.send({ type: 'report-metrics' });
    const signal = AbortSignal.timeout(REPORT_TIMEOUT_MS);
    await once(this.events, 'reported', { signal }).catch(() => undefined);
  }

  private receive(message: ToPrimary): void {
    switch (message.type) {
      case 'loaded':
        // A worker hears nothing that was sent before it had loaded.
        return this.send(
          this.isStopping ? { type: 'stop' } : { type: 'start', assignment: this.assignment },
        );
      case 'started':
        this.isServing = true;
        for (const [path, bytes] of message.files) this.assignment.files.set(path, bytes);
        return void this.events.emit('started', message.facts);
      case 'failed':
        this.fault = new (message.isStartupError ? StartupError : Error)(message.message);
        return;
      case 'metrics':
        this.metrics = message.snapshot;
        return void this.events.emit('reported');
      case 'scrape':
        return void this.scrape().then((text) => this.send({ type: 'scraped', text }));
    }
  }

  private noteExit(status: number | null, signal: NodeJS.Signals | null): Exit {
    const hasServed = this.isServing;
    this.isServing = false;
    this.events.emit('reported');
    // A stop signal kills only a worker that is still loading, and so has nothing to save.
    const wasAsked = status === 0 || STOP_SIGNALS.some((each) => each === signal);
    const how = signal ? `was killed by ${signal}` : `exited with status ${status}`;
    const fault = this.fault ?? (wasAsked ? null : new StartupError(`Worker ${this.pid} ${how}.`));
    return { fault, hasServed, wasKilled: signal !== null };
  }
}
