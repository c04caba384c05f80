import { AggregatorRegistry } from 'prom-client';
import { Metrics, type MetricsSnapshot } from '../../common/telemetry/metrics.js';

interface Reporter {
  readonly metrics: MetricsSnapshot;
  refreshMetrics(): Promise<void>;
}

/** Where the library's choice would drop a metric, or hide one stalled worker in an average. */
const AGGREGATORS: Record<string, 'min' | 'max'> = {
  process_start_time_seconds: 'min',
  nodejs_eventloop_lag_seconds: 'max',
  nodejs_eventloop_lag_p90_seconds: 'max',
  nodejs_eventloop_lag_p99_seconds: 'max',
};

/** Adds up the workers' metrics. What a worker counted stays in the totals after it has gone. */
export class ClusterMetrics {
  /** The primary's own. */
  readonly own = new Metrics();
  private readonly reporters = new Set<Reporter>();
  private retired: MetricsSnapshot = [];

  add(reporter: Reporter): void {
    this.reporters.add(reporter);
  }

  retire(reporter: Reporter): void {
    const totals = reporter.metrics.filter(({ type }) => String(type) !== 'gauge');
    // An aggregate's metrics carry their values. Reading them without a wait means that no scrape
    // sees the worker twice, or not at all.
    this.retired = aggregate([this.retired, totals]).getMetricsAsArray() as MetricsSnapshot;
    this.reporters.delete(reporter);
  }

  async scrape(): Promise<string> {
    await Promise.all([...this.reporters].map((reporter) => reporter.refreshMetrics()));
    // The primary's event loop and heap say nothing about requests.
    const own = (await this.own.snapshot()).filter(({ name }) => !name.startsWith('nodejs_'));
    const reported = [...this.reporters].map(({ metrics }) => metrics);
    return aggregate([...reported, this.retired, own]).metrics();
  }
}

function aggregate(snapshots: MetricsSnapshot[]): ReturnType<typeof AggregatorRegistry.aggregate> {
  return AggregatorRegistry.aggregate(
    snapshots.map((snapshot) =>
      snapshot.map((metric) => ({
        ...metric,
        aggregator: AGGREGATORS[metric.name] ?? metric.aggregator,
      })),
    ),
  );
}
