import { Injectable } from '@nestjs/common';
import { Clock, SECOND_MS } from '../common/clock.js';
import { increment, Metrics } from '../common/telemetry/metrics.js';
import { redactKeysWithPrefix, redactPath } from '../common/secrets/redact-secrets.js';
import { Settings } from '../config/settings.js';
import { RecordBufferService } from '../usage/record-buffer.service.js';
import type { Decision } from './decision.js';
import { type AskedAccess, NeedCache } from './need-cache.js';

const LATENCY_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];
/** These series start at 0, or Prometheus would not see their first increase. */
const WATCHED_OUTCOMES = ['admitted', 'unavailable', 'key_invalid'];
const SERVER_ERRORS = ['500', '502', '503', '504', 'other'];
const LONGEST_RECORDED_PATH = 2000;

/** What became of a request, for its record. */
export interface RequestOutcome {
  /** The time on the record, where a receipt must name it. By default, now. */
  readonly at?: Date;
  readonly method: string;
  readonly path: string;
  readonly pattern: string;
  readonly status: number;
  readonly latencyMs: number | null;
  readonly ip: string | null;
  readonly requestId: string;
  /** The presented key, to keep it out of the record. An imported one has no telltale form. */
  readonly secret: string;
  readonly inQuery: boolean;
  /** Left out, the record does not say which scopes admitted the request. */
  readonly access?: AskedAccess | undefined;
}

/** Puts each request that presented a key into the metrics and, if the key is known, on record. */
@Injectable()
export class RequestRecorderService {
  private readonly outcomes = new Map(WATCHED_OUTCOMES.map((outcome) => [outcome, 0]));
  private readonly errors = new Map(SERVER_ERRORS.map((status) => [status, 0]));
  private readonly needs = new NeedCache();
  private readonly observe: (seconds: number) => void;

  constructor(
    private readonly recorder: RecordBufferService,
    private readonly clock: Clock,
    metrics: Metrics,
    settings: Settings,
  ) {
    redactKeysWithPrefix(settings.keyPrefix);
    metrics.counter('requests_total', 'Requests with a key.', 'outcome', this.outcomes);
    metrics.counter('admitted_errors_total', 'Admitted, and answered 5xx.', 'status', this.errors);
    this.observe = metrics.histogram('request_seconds', 'Time to the answer.', LATENCY_BUCKETS);
  }

  /** Call once for each decision. Under strict durability, the answer must wait for the promise. */
  record(
    { key, refusal }: Pick<Decision, 'key' | 'refusal'>,
    outcome: RequestOutcome,
  ): Promise<void> | undefined {
    increment(this.outcomes, refusal?.code ?? 'admitted');
    if (outcome.status >= 500 && !refusal) {
      increment(this.errors, this.errors.has(`${outcome.status}`) ? `${outcome.status}` : 'other');
    }
    if (outcome.latencyMs !== null) this.observe(outcome.latencyMs / SECOND_MS);
    if (key === null) return undefined;
    return this.recorder.add({
      at: (outcome.at ?? this.clock.now()).getTime(),
      accountId: key.accountId,
      keyId: key.id,
      userId: key.userId,
      method: outcome.method,
      path: redactPath(outcome.path, outcome.secret).slice(0, LONGEST_RECORDED_PATH),
      pattern: outcome.pattern.includes(outcome.secret)
        ? redactPath(outcome.pattern, outcome.secret)
        : outcome.pattern,
      status: outcome.status,
      latencyMs: outcome.latencyMs,
      reason: refusal?.code ?? null,
      ip: outcome.ip,
      requestId: outcome.requestId,
      inQuery: outcome.inQuery,
      count: 1,
      need: refusal ? undefined : outcome.access && this.needs.of(key, outcome.access),
    });
  }
}
