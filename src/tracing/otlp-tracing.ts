import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { defaultResource, resourceFromAttributes } from '@opentelemetry/resources';
import {
  BatchSpanProcessor,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
  TracerProvider,
} from '@opentelemetry/sdk-trace';
import type { FastifyReply } from 'fastify';
import { SECOND_MS } from '../common/clock.js';
import type { Logger } from '../common/telemetry/logger.js';
import type { TraceScope } from '../common/telemetry/trace-scope.js';
import { databaseAttributes } from './attributes.js';
import { RequestTrace, type SpanSource } from './request-trace.js';
import { Scope } from './scope.js';
import { spanExporter } from './span-exporter.js';
import type { TracingConfig } from './tracing-config.js';

const LAST_EXPORT_MS = 2 * SECOND_MS;

/** OpenTelemetry's SDK, with nothing registered globally and no detector of resources. */
export class OtlpTracing {
  private readonly provider: TracerProvider;
  private readonly source: SpanSource;
  private readonly connections = new AbortController();

  constructor(config: TracingConfig, databaseUrl: string | null, logger: Logger) {
    const exporter = spanExporter(config, this.connections.signal, logger);
    const root = new TraceIdRatioBasedSampler(config.ratio);
    this.provider = new TracerProvider({
      resource: defaultResource().merge(
        resourceFromAttributes({ 'service.instance.id': randomUUID(), ...config.resource }),
      ),
      sampler: config.followsParent ? new ParentBasedSampler({ root }) : root,
      spanProcessors: [new BatchSpanProcessor({ exporter, ...config.queue })],
    });
    this.source = {
      tracer: this.provider.getTracer('pocketbook-keys'),
      database: databaseAttributes(databaseUrl),
    };
  }

  begin(reply: FastifyReply): TraceScope {
    return new Scope(new RequestTrace(this.source, reply));
  }

  /** Sends the spans that wait, but a collector that is dead or slow cannot hold up the stop. */
  async close(): Promise<void> {
    const deadline = setTimeout(() => this.connections.abort(), LAST_EXPORT_MS);
    const sent = this.provider.shutdown().catch(() => undefined);
    await Promise.race([sent, once(this.connections.signal, 'abort')]);
    clearTimeout(deadline);
    this.connections.abort();
  }
}
