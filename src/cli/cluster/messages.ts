import type { MetricsSnapshot } from '../../common/telemetry/metrics.js';
import type { Variables } from '../../config/settings.js';
import type { StartFiles } from '../../config/start-files.js';
import type { RunningService } from '../../service.js';

/** What the primary has decided, in place of what the variables say. */
export interface Overrides {
  readonly databaseUrl: string;
  readonly upstreamUrl: string | null;
  readonly sandboxUpstreamUrl: string | null;
  readonly port: number;
  readonly gatewayPort: number | null;
  readonly runJobs: boolean;
  readonly workers: number;
}

/** The variables are those of the primary's start, so that an edit to `.env` reaches no worker. */
export interface Assignment {
  readonly variables: Variables;
  /** As the first worker read them. */
  readonly files: StartFiles;
  readonly overrides: Overrides;
}

export type ServiceFacts = Pick<
  RunningService,
  'url' | 'gatewayUrl' | 'namedUpstreams' | 'firstAdminKey'
>;

export type ToWorker =
  | { type: 'start'; assignment: Assignment }
  | { type: 'all-started' }
  | { type: 'stop' }
  | { type: 'report-metrics' }
  | { type: 'scraped'; text: string };

export type ToPrimary =
  | { type: 'loaded' }
  | { type: 'started'; facts: ServiceFacts; files: StartFiles }
  | { type: 'failed'; message: string; isStartupError: boolean }
  | { type: 'metrics'; snapshot: MetricsSnapshot }
  | { type: 'scrape' };
