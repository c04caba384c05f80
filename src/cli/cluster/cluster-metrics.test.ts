import { expect, it } from 'vitest';
import { Metrics, type MetricsSnapshot } from '../../common/telemetry/metrics.js';
import { ClusterMetrics } from './cluster-metrics.js';

function worker(requests: number, isUp: number) {
  const own = new Metrics();
  own.counter('requests_total', 'Requests.', 'outcome', new Map([['admitted', requests]]));
  own.gauge('cached_keys', 'Keys.', () => 10);
  own.gauge('redis_up', 'Redis.', () => isUp, 'min');
  own.histogram('seconds', 'Time.', [1])(requests);
  return {
    metrics: [] as MetricsSnapshot,
    async refreshMetrics() {
      this.metrics = structuredClone(await own.registry.getMetricsAsJSON());
    },
  };
}

const ours = async (all: ClusterMetrics) =>
  (await all.scrape()).split('\n').filter((line) => line.startsWith('pocketbook_'));

it('adds up the workers, and keeps the counts but not the gauges of those that are gone', async () => {
  const all = new ClusterMetrics();
  const workers = [worker(1, 0), worker(2, 1), worker(4, 1)];
  for (const each of workers) all.add(each);
  const totals = [
    'pocketbook_requests_total{outcome="admitted"} 7',
    'pocketbook_seconds_bucket{le="1"} 1',
    'pocketbook_seconds_bucket{le="+Inf"} 3',
    'pocketbook_seconds_sum 7',
    'pocketbook_seconds_count 3',
  ];
  expect(new Set(await ours(all))).toEqual(
    new Set([...totals, 'pocketbook_cached_keys 30', 'pocketbook_redis_up 0']),
  );

  all.retire(workers[0]!);
  all.retire(workers[1]!);
  expect(new Set(await ours(all))).toEqual(
    new Set([...totals, 'pocketbook_cached_keys 10', 'pocketbook_redis_up 1']),
  );
});
