import type { TrustedProxies } from '../common/addresses/trusted-proxies.js';
import type { Settings } from '../config/settings.js';
import type { RequestRecorderService } from '../verification/request-recorder.service.js';
import type { VerificationService } from '../verification/verification.service.js';
import type { Cors } from './cors.js';
import type { InFlightRequests } from './in-flight-requests.js';
import type { RouteTable } from './rules/route-table.js';
import type { Upstreams } from './upstreams.js';

/** What the handlers of the three front doors share, so that they judge a request alike. */
export interface FrontDoorContext {
  readonly settings: Settings;
  readonly proxies: TrustedProxies;
  readonly verifier: VerificationService;
  readonly recorder: RequestRecorderService;
  readonly routes: RouteTable;
  readonly upstreams: Upstreams;
  /** Null while `CORS_ORIGINS` is not set. */
  readonly cors: Cors | null;
  readonly inFlight: InFlightRequests;
}
