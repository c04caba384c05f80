import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import { Logger } from '../common/telemetry/logger.js';
import { inScope } from '../common/telemetry/trace-scope.js';
import { Settings } from '../config/settings.js';
import type { OtlpTracing } from './otlp-tracing.js';
import { InvalidVariableError, readTracingConfig, type TracingConfig } from './tracing-config.js';

/** Probes and scrapes come every few seconds, and would bury the traces that matter. */
const UNTRACED = /^\/(?:health\/|metrics$)/;

/** Traces the requests of each port. While tracing is off it adds no hook and loads no library. */
@Injectable()
export class TracingService implements OnApplicationShutdown {
  private started: Promise<OtlpTracing | null> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  /** Call before any route or other hook is added. */
  async watch(fastify: FastifyInstance): Promise<void> {
    const tracing = await (this.started ??= this.start());
    if (tracing === null) return;
    fastify.addHook('onRequest', (request, reply, done) => {
      if (UNTRACED.test(request.routeOptions.url ?? '')) done();
      else inScope(tracing.begin(reply), done);
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await (await this.started)?.close();
  }

  private async start(): Promise<OtlpTracing | null> {
    const config = this.readConfig();
    if (config === null) return null;
    const { OtlpTracing } = await import('./otlp-tracing.js');
    return new OtlpTracing(config, this.settings.databaseUrl, this.logger);
  }

  /** These variables are often set for a whole cluster, so one that does not suit us stops nothing. */
  private readConfig(): TracingConfig | null {
    try {
      return readTracingConfig(this.settings.lookUp);
    } catch (error) {
      if (!(error instanceof InvalidVariableError)) throw error;
      this.logger.warn(`Tracing is off. ${error.message}`);
      return null;
    }
  }
}
