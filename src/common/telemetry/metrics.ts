import { collectDefaultMetrics, Counter, Gauge, type Metric, Registry } from 'prom-client';

const PREFIX = 'pocketbook_';

export type MetricsSnapshot = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

/**
 * This replica's Prometheus metrics. Their owners keep plain numbers, which are read at each scrape,
 * so the request path pays next to nothing. Label values come from closed sets, never from users.
 */
export class Metrics {
  readonly registry = new Registry();
  private watchesProcess = false;

  /** A worker is given `scrapeAll`, which answers for all the workers of its service. */
  constructor(private readonly scrapeAll?: () => Promise<string>) {}

  /** `aggregator` makes one value of several workers' values. */
  gauge(
    name: string,
    help: string,
    read: () => number,
    aggregator: 'sum' | 'min' | 'max' = 'sum',
  ): void {
    new Gauge({
      ...this.describe(name, help),
      aggregator,
      collect() {
        this.set(read());
      },
    });
  }

  /** `counts` has an entry for each value of `label`. */
  counter(name: string, help: string, label: string, counts: ReadonlyMap<string, number>): void {
    new Counter({
      ...this.describe(name, help),
      labelNames: [label],
      collect() {
        this.reset();
        for (const [value, count] of counts) this.inc({ [label]: value }, count);
      },
    });
  }

  /** Not the library's, which turns a bucket's edge into text at every observation. */
  histogram(name: string, help: string, edges: readonly number[]): (value: number) => void {
    const buckets = [...edges, Infinity].map((edge) => ({ edge, count: 0 }));
    let sum = 0;
    const head = { name: PREFIX + name, help, type: 'histogram', aggregator: 'sum' };
    const values = (): object[] => [
      ...buckets.map(({ edge, count }) => ({
        metricName: `${head.name}_bucket`,
        labels: { le: edge === Infinity ? '+Inf' : edge },
        value: count,
      })),
      { metricName: `${head.name}_sum`, labels: {}, value: sum },
      { metricName: `${head.name}_count`, labels: {}, value: buckets.at(-1)?.count },
    ];
    const metric = { ...head, get: (): object => ({ ...head, values: values() }) };
    this.registry.registerMetric(metric as unknown as Metric);
    return (value) => {
      sum += value;
      for (const bucket of buckets) if (value <= bucket.edge) bucket.count += 1;
    };
  }

  scrape(): Promise<string> {
    return this.scrapeAll?.() ?? this.watched().metrics();
  }

  /** This process's own values, for the primary to add up. */
  snapshot(): Promise<MetricsSnapshot> {
    return this.watched().getMetricsAsJSON();
  }

  /** Watching the event loop and the collector has a cost, so it starts with the first scrape. */
  private watched(): Registry {
    if (!this.watchesProcess) collectDefaultMetrics({ register: this.registry });
    this.watchesProcess = true;
    return this.registry;
  }

  private describe(
    name: string,
    help: string,
  ): { name: string; help: string; registers: Registry[] } {
    return { name: PREFIX + name, help, registers: [this.registry] };
  }
}

export function increment<Label>(counts: Map<Label, number>, label: Label, by = 1): void {
  counts.set(label, (counts.get(label) ?? 0) + by);
}
