import { groupBy } from '../common/group-by.js';
import { percentile } from './histogram.js';
import { GRAIN_MS } from './spans.js';
import type { UsagePeriod } from './usage-period.js';
import type { EndpointUsage, UsageFigures, UsagePoint } from './usage.dto.js';
import type { UsageCell } from './usage.store.js';

export function usageFigures(cells: UsageCell[], period: UsagePeriod): UsageFigures {
  const totalRequests = sum(cells, 'requests');
  const failedRequests = sum(cells.filter(failed), 'requests');
  const statusCodes: Record<string, number> = {};
  for (const { status, requests } of cells)
    statusCodes[status] = (statusCodes[status] ?? 0) + requests;
  return {
    ...period,
    totalRequests,
    successfulRequests: totalRequests - failedRequests,
    failedRequests,
    averageLatency: averageLatency(cells),
    endpoints: endpoints(cells),
    p95Latency: p95Latency(cells),
    rateLimitedRequests: sum(cells, 'limited'),
    statusCodes,
    series: series(cells, period),
  };
}

const failed = (cell: UsageCell): boolean => cell.status >= 400;
const rounded = (ms: number): number => Math.round(ms * 100) / 100;

function sum(cells: UsageCell[], measure: 'requests' | 'limited' | 'timed' | 'latencySum'): number {
  return cells.reduce((total, cell) => total + cell[measure], 0);
}

function averageLatency(cells: UsageCell[]): number | null {
  const timed = sum(cells, 'timed');
  return timed === 0 ? null : rounded(sum(cells, 'latencySum') / timed);
}

function p95Latency(cells: UsageCell[]): number | null {
  const estimate = percentile(
    cells.reduce((all, cell) => all + BigInt(cell.histogram), 0n),
    0.95,
  );
  const slowest = cells.reduce((most, cell) => Math.max(most, cell.latencyMax ?? 0), 0);
  return estimate === null ? null : rounded(Math.min(estimate, slowest));
}

function endpoints(cells: UsageCell[]): EndpointUsage[] {
  return [...groupBy(cells, ({ pattern, method }) => `${pattern} ${method}`)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([endpoint, cells]) => ({
      path: endpoint.slice(0, endpoint.lastIndexOf(' ')),
      method: endpoint.slice(endpoint.lastIndexOf(' ') + 1),
      requests: sum(cells, 'requests'),
      avgLatency: averageLatency(cells),
    }))
    .sort((a, b) => b.requests - a.requests);
}

/** Every step has a point, so a chart needs no gaps filled in. */
function series(cells: UsageCell[], { from, to, interval }: UsagePeriod): UsagePoint[] {
  const step = GRAIN_MS[interval];
  const points = new Map<number, UsagePoint>();
  for (let start = Math.floor(from.getTime() / step) * step; start <= to.getTime(); start += step) {
    points.set(start, { start: new Date(start), requests: 0, failed: 0 });
  }
  for (const cell of cells) {
    const point = points.get(cell.start.getTime());
    if (!point) continue;
    point.requests += cell.requests;
    if (failed(cell)) point.failed += cell.requests;
  }
  return [...points.values()];
}
