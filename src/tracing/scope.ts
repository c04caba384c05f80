import { randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import { type Span, SpanKind } from '@opentelemetry/api';
import {
  inScope,
  type TracedDecision,
  type TraceScope,
  type UpstreamSpan,
} from '../common/telemetry/trace-scope.js';
import { decisionAttributes, errorType } from './attributes.js';
import { noteFailure, type RequestTrace } from './request-trace.js';

interface OpenDecision {
  readonly request: RequestTrace;
  readonly span: Span;
}

/** The work of one request, of one decision, or of a batch of decisions. */
export class Scope implements TraceScope {
  constructor(
    /** Null in a batch. */
    private readonly request: RequestTrace | null,
    /**
     * Statements are traced only for decisions that are still open. Timers and pooled sockets keep
     * the scope of the request that made them, long after their work has ceased to be for it.
     */
    private readonly decisions: readonly OpenDecision[] = [],
    private readonly batchSize = 1,
  ) {}

  matched(pattern: string, at: 'gateway' | 'forward-auth'): void {
    this.request?.span.setAttribute('pocketbook.rule', pattern);
    if (at === 'gateway') this.request?.setRoute(pattern);
  }

  async decision<Result extends TracedDecision | null>(
    about: 'key' | 'caller',
    decide: () => Promise<Result>,
  ): Promise<Result> {
    const { request } = this;
    if (request === null || !request.span.isRecording()) return decide();
    const span = request.child(request.span, `verify ${about}`, SpanKind.INTERNAL, {});
    try {
      const decision = await inScope(new Scope(request, [{ request, span }]), decide);
      if (decision === null) span.setAttribute('pocketbook.outcome', 'stale');
      else span.setAttributes(decisionAttributes(decision));
      if (decision?.refusal?.code === 'unavailable') noteFailure(span, 'unavailable');
      return decision;
    } finally {
      request.end(span);
    }
  }

  /** A span has one parent, so each decision gets its own. The batch's id shows that they are one. */
  statement(system: 'postgresql' | 'redis', name: string, result: Promise<unknown>): void {
    const waiting = this.decisions.filter(({ span }) => span.isRecording());
    if (waiting.length === 0) return void result.catch(() => undefined);
    const attributes = {
      ...(system === 'postgresql' && waiting[0]?.request.source.database),
      'db.system.name': system,
      'db.query.summary': name,
      'pocketbook.batch.id': randomUUID(),
      'pocketbook.batch.size': this.batchSize,
    };
    for (const { request, span: parent } of waiting) {
      const span = request.child(parent, name, SpanKind.CLIENT, attributes);
      result.then(
        () => request.end(span),
        (error: unknown) => {
          noteFailure(span, errorType(error));
          request.end(span);
        },
      );
    }
  }

  upstream(origin: string, headers: OutgoingHttpHeaders): UpstreamSpan | undefined {
    return this.request?.upstream(origin, headers);
  }

  sharedBy(members: readonly (TraceScope | undefined)[]): TraceScope {
    const decisions = members.flatMap((each) => (each instanceof Scope ? each.decisions : []));
    return new Scope(null, decisions, members.length);
  }
}
