import type { OutgoingHttpHeaders } from 'node:http';
import {
  type Attributes,
  type Context,
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
  type Tracer,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import type { FastifyReply } from 'fastify';
import type { UpstreamSpan } from '../common/telemetry/trace-scope.js';
import { describeMethod, errorType, upstreamAttributes } from './attributes.js';

export interface SpanSource {
  readonly tracer: Tracer;
  /** Where PostgreSQL is. */
  readonly database: Attributes;
}

const W3C = new W3CTraceContextPropagator();
const CATCH_ALL = /^\/?\*$/;

/** A request's server span, and the clock and tracer of the spans below it. */
export class RequestTrace {
  readonly span: Span;
  /** The SDK starts a span on a whole millisecond, which is longer than many of these last. */
  private readonly epoch = Date.now() - performance.now();
  private readonly method: ReturnType<typeof describeMethod>;
  private readonly isContinued: boolean;
  private route: string | undefined;

  constructor(
    readonly source: SpanSource,
    { request, raw: response }: FastifyReply,
  ) {
    // `tracestate` is the client's own text, so it is passed on and never exported.
    const { traceparent } = request.headers;
    const parent = W3C.extract(ROOT_CONTEXT, { traceparent }, defaultTextMapGetter);
    this.isContinued = parent !== ROOT_CONTEXT;
    this.method = describeMethod(request.method);
    this.span = this.start(this.method.name, SpanKind.SERVER, parent, {
      ...this.method.attributes,
      'url.scheme': 'http',
      'network.protocol.version': request.raw.httpVersion,
      'pocketbook.request.id': request.id,
    });
    const { url } = request.routeOptions;
    if (url !== undefined && !CATCH_ALL.test(url)) this.setRoute(url);

    const end = (): void => {
      response.off('finish', end).off('close', end);
      if (response.headersSent) noteStatus(this.span, response.statusCode, 500);
      this.end(this.span);
    };
    // A WebSocket's handshake only finishes, and an answer that is cut only closes.
    response.on('finish', end).on('close', end);
  }

  setRoute(pattern: string): void {
    this.route = pattern;
    this.span.updateName(`${this.method.name} ${pattern}`).setAttribute('http.route', pattern);
  }

  child(parent: Span, name: string, kind: SpanKind, attributes: Attributes): Span {
    return this.start(name, kind, trace.setSpan(ROOT_CONTEXT, parent), attributes);
  }

  end(span: Span): void {
    span.end(this.now());
  }

  upstream(origin: string, headers: OutgoingHttpHeaders): UpstreamSpan {
    const { name, attributes } = this.method;
    const span = this.child(this.span, `${name} ${this.route ?? ''}`.trim(), SpanKind.CLIENT, {
      ...attributes,
      ...upstreamAttributes(origin),
      'url.template': this.route,
    });
    W3C.inject(trace.setSpan(ROOT_CONTEXT, span), headers, defaultTextMapSetter);
    if (!this.isContinued) delete headers.tracestate;
    return {
      answered: (status) => noteStatus(span, status, 400),
      failed: (error) => noteFailure(span, errorType(error)),
      end: () => this.end(span),
    };
  }

  private start(name: string, kind: SpanKind, parent: Context, attributes: Attributes): Span {
    return this.source.tracer.startSpan(name, { kind, attributes, startTime: this.now() }, parent);
  }

  private now(): number {
    return this.epoch + performance.now();
  }
}

export function noteFailure(span: Span, type: string): void {
  span.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR });
}

/** By the conventions, a 4xx is an error of the client's span and not of the server's. */
function noteStatus(span: Span, status: number, firstError: number): void {
  span.setAttribute('http.response.status_code', status);
  if (status >= firstError) noteFailure(span, `${status}`);
}
