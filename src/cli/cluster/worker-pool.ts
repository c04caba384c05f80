import cluster from 'node:cluster';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../common/errors/startup-error.js';
import type { Logger } from '../../common/telemetry/logger.js';
import { increment } from '../../common/telemetry/metrics.js';
import { StoppedWhileStarting } from '../stop-signals.js';
import { ClusterMetrics } from './cluster-metrics.js';
import type { Assignment, ServiceFacts } from './messages.js';
import { restartDelay } from './restart-delay.js';
import { WorkerProcess } from './worker-process.js';

/** Starts the workers, replaces those that end, and stops them all. */
export class WorkerPool {
  /** Resolves when no worker is left and a new one cannot start. */
  readonly failed: Promise<Error>;
  private fail: (fault: Error) => void = () => undefined;
  private readonly workers = new Set<WorkerProcess>();
  private readonly metrics = new ClusterMetrics();
  private readonly stopping = new AbortController();
  private readonly exits = new Map([
    ['stopped', 0],
    ['failed', 0],
  ]);

  constructor(
    private readonly assignment: Assignment,
    private readonly logger: Logger,
  ) {
    if (!cluster.isPrimary) {
      throw new StartupError(
        'This process is already a worker of a process manager. Set WORKERS=1, or turn off its cluster mode.',
      );
    }
    this.failed = new Promise((resolve) => (this.fail = resolve));
    const { own } = this.metrics;
    own.gauge('workers', 'Workers that serve requests.', () => this.serving);
    own.counter('worker_exits_total', 'Workers that had to be replaced.', 'reason', this.exits);
  }

  /** The first worker starts alone: it migrates, makes the admin key, and meets any fault once. */
  async start(): Promise<ServiceFacts> {
    const first = this.fork(0);
    const facts = await factsOf(first);
    const { workers: count } = this.assignment.overrides;
    const others = Array.from({ length: count - 1 }, (_, index) => this.fork(index + 1));
    await Promise.all(others.map(factsOf));
    [first, ...others].forEach((worker, slot) => {
      worker.send({ type: 'all-started' });
      void this.keepFilled(slot, worker).catch(this.fail);
    });
    return facts;
  }

  /** Resolves once every worker has drained and written its last records. */
  async stop(): Promise<void> {
    this.stopping.abort();
    const exits = await Promise.all([...this.workers].map((worker) => worker.stop()));
    // One that never served had nothing to save.
    const faults = exits.flatMap(({ fault, hasServed }) => (fault && hasServed ? [fault] : []));
    if (faults.length > 0) throw new AggregateError(faults, 'A worker did not stop cleanly');
  }

  private get serving(): number {
    return [...this.workers].filter(({ isServing }) => isServing).length;
  }

  /** Jobs find their work in the database, so a second worker would only repeat the search. */
  private fork(slot: number): WorkerProcess {
    const { overrides } = this.assignment;
    const runJobs = overrides.runJobs && slot === 0;
    const assignment = { ...this.assignment, overrides: { ...overrides, runJobs } };
    const worker = new WorkerProcess(assignment, () => this.metrics.scrape());
    this.workers.add(worker);
    this.metrics.add(worker);
    void worker.exited.then(() => {
      this.workers.delete(worker);
      this.metrics.retire(worker);
    });
    return worker;
  }

  private async keepFilled(slot: number, worker: WorkerProcess): Promise<void> {
    const { signal } = this.stopping;
    for (let delayMs = 0; ; worker = this.fork(slot)) {
      const facts = await worker.started;
      const startedAt = performance.now();
      if (facts && delayMs > 0) {
        worker.send({ type: 'all-started' });
        this.logger.info('A worker was replaced.', { worker: worker.pid });
      }
      const { fault, hasServed, wasKilled } = await worker.exited;
      if (signal.aborted) return;
      // A service that serves nothing must end, so that whatever supervises it can tell.
      if (fault && !hasServed && !wasKilled && this.serving === 0) throw fault;

      delayMs = restartDelay(delayMs, performance.now() - startedAt);
      increment(this.exits, fault ? 'failed' : 'stopped');
      this.logger[fault ? 'error' : 'info']('A worker has ended, and will be replaced.', {
        worker: worker.pid,
        reason: fault?.message,
        delayMs,
      });
      if (!(await sleep(delayMs, true, { signal }).catch(() => false))) return;
    }
  }
}

async function factsOf(worker: WorkerProcess): Promise<ServiceFacts> {
  const facts = await worker.started;
  if (facts) return facts;
  throw (await worker.exited).fault ?? new StoppedWhileStarting();
}
