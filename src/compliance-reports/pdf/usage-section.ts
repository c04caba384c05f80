import { counted, figure } from '../../common/wording.js';
import type { EndpointUsage, UsageFigures, UsagePoint } from '../../usage/usage.dto.js';
import type { Stored } from '../stored-report.js';
import { day, minute, SECTIONS } from './labels.js';
import { LEFT, type Sheet, WIDTH } from './sheet.js';
import { ASIDE, COLOURS } from './styles.js';
import { type Column, type Drawing, facts, table } from './table.js';

const MOST_BARS = 125;
const WIDEST_BAR = 40;
const MOST_LABELS = 8;
const MOST_TICKS = 6;
const PLOT = { left: LEFT + 60, width: WIDTH - 60, height: 140 };
const CHART_HEIGHT = PLOT.height + 50;

const latency = (ms: number | null): string => (ms === null ? 'not measured' : `${figure(ms)} ms`);

const ENDPOINT_COLUMNS: Column<EndpointUsage>[] = [
  { title: 'Method', width: 1, cell: ({ method }) => method },
  { title: 'Endpoint', width: 8, cell: ({ path }) => path },
  { title: 'Requests', width: 2, right: true, cell: ({ requests }) => figure(requests) },
  { title: 'Average latency', width: 2, right: true, cell: (row) => latency(row.avgLatency) },
];

export async function* usageSection(sheet: Sheet, usage: Stored<UsageFigures> | null): Drawing {
  if (usage === null || usage.totalRequests === 0) {
    sheet.heading(SECTIONS.usage, 50);
    sheet.paragraph(
      usage ? 'No request was made in this period.' : 'Not asked for in this report.',
    );
    return;
  }
  sheet.heading(SECTIONS.usage, CHART_HEIGHT + 30);
  chart(sheet, usage);
  const statuses = Object.entries(usage.statusCodes).map(([code, n]) => `${code}: ${figure(n)}`);
  yield* facts(sheet, [
    ['Requests', figure(usage.totalRequests)],
    ['Failed', `${figure(usage.failedRequests)} (status 400 and above, refusals included)`],
    ['Over a rate limit', figure(usage.rateLimitedRequests)],
    ['By status', statuses.join('  ·  ')],
    ['Average latency', latency(usage.averageLatency)],
    ['95th percentile', latency(usage.p95Latency)],
  ]);
  sheet.subheading('Endpoints, busiest first');
  yield* table(sheet, ENDPOINT_COLUMNS, usage.endpoints);
}

function chart(sheet: Sheet, { series, interval }: Stored<UsageFigures>): void {
  const stepsABar = Math.ceil(series.length / MOST_BARS);
  const bars = merged(series, stepsABar);
  const tallest = Math.max(...bars.map(({ requests }) => requests));
  const tick = roundStep(tallest / MOST_TICKS);
  const ticks = Math.ceil(tallest / tick);
  const heightOf = (requests: number): number => (requests / (tick * ticks)) * PLOT.height;

  const each = stepsABar === 1 ? interval : counted(stepsABar, interval);
  sheet.write(`Requests per ${each}`, ASIDE, LEFT, sheet.y);
  legend(sheet, 'Successful', COLOURS.accent, LEFT + WIDTH - 110);
  legend(sheet, 'Failed', COLOURS.bad, LEFT + WIDTH - 40);

  const base = sheet.y + 22 + PLOT.height;
  for (let line = 0; line <= ticks; line++) {
    const y = base - heightOf(line * tick);
    sheet.rule(y, PLOT.left);
    sheet.writeRight(figure(line * tick), ASIDE, PLOT.left - 6, y - 4);
  }
  const slot = PLOT.width / bars.length;
  const width = Math.min(slot * 0.8, WIDEST_BAR);
  const barsALabel = Math.ceil(bars.length / MOST_LABELS);
  for (const [index, { start, requests, failed }] of bars.entries()) {
    const middle = PLOT.left + (index + 0.5) * slot;
    const x = middle - width / 2;
    if (requests > 0) {
      // A step with any request at all stays visible beside a far busier one.
      const height = Math.max(heightOf(requests), 0.75);
      sheet.box(x, base - height, width, height, COLOURS.accent);
      sheet.box(x, base - height, width, (height * failed) / requests, COLOURS.bad);
    }
    if (index % barsALabel !== 0) continue;
    const label = interval === 'day' ? day(start) : minute(start);
    sheet.box(middle - 0.25, base, 0.5, 3, COLOURS.muted);
    sheet.write(label, ASIDE, middle - sheet.typeface.width(label, ASIDE) / 2, base + 5);
  }
  sheet.y += CHART_HEIGHT;
}

function legend(sheet: Sheet, name: string, colour: string, x: number): void {
  sheet.box(x, sheet.y + 1, 7, 7, colour);
  sheet.write(name, ASIDE, x + 11, sheet.y);
}

function merged(series: Stored<UsagePoint>[], stepsABar: number): Stored<UsagePoint>[] {
  const bars: Stored<UsagePoint>[] = [];
  for (const [index, point] of series.entries()) {
    const bar = (bars[Math.floor(index / stepsABar)] ??= { ...point, requests: 0, failed: 0 });
    bar.requests += point.requests;
    bar.failed += point.failed;
  }
  return bars;
}

/** The least of 1, 2, 5, 10, 20, 50 and so on that is not below `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}
