import { Agent } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { ExportResultCode } from '@opentelemetry/core';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import type { SpanExporter } from '@opentelemetry/sdk-trace';
import type { Logger } from '../common/telemetry/logger.js';
import { errorType } from './attributes.js';
import type { TracingConfig } from './tracing-config.js';

type Options = NonNullable<ConstructorParameters<typeof JsonExporter>[0]>;

const HEADER_VARIABLES = ['OTEL_EXPORTER_OTLP_HEADERS', 'OTEL_EXPORTER_OTLP_TRACES_HEADERS'];

/** Logs when exports begin to fail, and when they work again. `signal` cuts every connection. */
export function spanExporter(
  config: TracingConfig,
  signal: AbortSignal,
  logger: Logger,
): SpanExporter {
  const Exporter = config.protocol === 'http/json' ? JsonExporter : ProtobufExporter;
  const agent = agentUntil(signal, config);
  const options: Options = {
    url: config.url,
    headers: config.headers,
    timeoutMillis: config.timeoutMs,
    compression: (config.gzip ? 'gzip' : 'none') as Options['compression'],
    httpAgentOptions: () => agent,
  };
  const exporter = withoutHeaderVariables(() => new Exporter(options));
  const collector = new URL(config.url).origin;
  let failing = false;
  return {
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        const failed = result.code !== ExportResultCode.SUCCESS;
        if (failed && !failing) {
          logger.warn(
            'Traces are being dropped. Check that the collector takes OTLP over HTTP there, usually on port 4318.',
            { collector, code: errorType(result.error) },
          );
        }
        if (failing && !failed) logger.info('The collector takes traces again.');
        failing = failed;
        done(result);
      }),
    shutdown: () => exporter.shutdown(),
  };
}

/** The library retries a connection that was cut, so later ones are refused as well. */
function agentUntil(signal: AbortSignal, { url, tls }: TracingConfig): Agent {
  const options = { keepAlive: true, ...tls };
  const agent = url.startsWith('https:') ? new TlsAgent(options) : new Agent(options);
  const createConnection = (_: unknown, done: (error: Error) => void): void =>
    done(new Error('The service has stopped.'));
  signal.addEventListener('abort', () => Object.assign(agent, { createConnection }).destroy());
  return agent;
}

/**
 * The library adds its own reading of these to the headers that it is given. It keeps the quotes that
 * `docker run --env-file` leaves, and would send the general headers beside those for traces.
 */
function withoutHeaderVariables<Result>(work: () => Result): Result {
  const hidden = Object.entries(process.env).filter(([name]) => HEADER_VARIABLES.includes(name));
  for (const [name] of hidden) delete process.env[name];
  try {
    return work();
  } finally {
    Object.assign(process.env, Object.fromEntries(hidden));
  }
}
