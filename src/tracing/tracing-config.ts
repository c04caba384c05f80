import { readFileSync } from 'node:fs';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { anyText, flag, type Format, oneOf, path, wholeNumber } from '../config/setting-formats.js';
import { type LookUp, unquote } from '../config/settings.js';

const SAMPLERS = [
  'always_on',
  'always_off',
  'traceidratio',
  'parentbased_always_on',
  'parentbased_always_off',
  'parentbased_traceidratio',
] as const;

export interface TracingConfig {
  readonly url: string;
  readonly protocol: 'http/protobuf' | 'http/json';
  readonly headers: Record<string, string>;
  readonly gzip: boolean;
  readonly timeoutMs: number;
  readonly tls: { readonly ca?: Buffer; readonly cert?: Buffer; readonly key?: Buffer };
  readonly resource: Record<string, string>;
  /** The share of traces that is kept, where the caller does not decide. */
  readonly ratio: number;
  readonly followsParent: boolean;
  readonly queue: {
    readonly maxQueueSize: number;
    readonly maxExportBatchSize: number;
    readonly scheduledDelayMillis: number;
  };
}

/** Its message names the variable, and never the value, which may be a credential. */
export class InvalidVariableError extends Error {}

const endpoint: Format<URL> = {
  expected: 'an http:// or https:// address, such as http://localhost:4318',
  parse: (text) => (/^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined),
};

const protocol: Format<TracingConfig['protocol']> = {
  ...oneOf('http/protobuf', 'http/json'),
  expected:
    "http/protobuf or http/json, and use the collector's HTTP port, usually 4318. gRPC is not supported",
};

const ratio: Format<number> = {
  expected: 'a number from 0 to 1, such as 0.1',
  parse: (text) => (+text >= 0 && +text <= 1 ? +text : undefined),
};

const file: Format<Buffer> = {
  expected: 'the path of a PEM file that the service can read',
  parse: (text) => attempt(() => readFileSync(path.parse(text) ?? '')),
};

const pairs: Format<Record<string, string>> = {
  expected: 'name=value pairs separated by commas, with a comma or % in a value percent-encoded',
  parse: (text) => attempt(() => Object.fromEntries(splitPairs(text))),
};

const headers: Format<Record<string, string>> = {
  expected: pairs.expected,
  parse: (text) =>
    attempt(() => {
      const all = splitPairs(text);
      for (const [name, value] of all) {
        validateHeaderName(name);
        validateHeaderValue(name, value);
      }
      return Object.fromEntries(all);
    }),
};

/** OpenTelemetry's own variables. Null when tracing is off, and then no other one is checked. */
export function readTracingConfig(lookUp: LookUp): TracingConfig | null {
  const read = <Value>(name: string, format: Format<Value>): Value | undefined => {
    const text = unquote(lookUp(name) ?? '');
    if (text === '') return undefined;
    const value = format.parse(text);
    if (value !== undefined) return value;
    throw new InvalidVariableError(`${name} is not valid. Set it to ${format.expected}.`);
  };
  const otlp = <Value>(name: string, format: Format<Value>): Value | undefined =>
    read(`OTEL_EXPORTER_OTLP_TRACES_${name}`, format) ?? read(`OTEL_EXPORTER_OTLP_${name}`, format);

  if (!otlp('ENDPOINT', anyText) || read('OTEL_SDK_DISABLED', flag)) return null;
  const exporter: Format<boolean> = {
    expected: 'otlp or none',
    parse: (text) => (/^none$/i.test(text) ? false : /\botlp\b/i.test(text) || undefined),
  };
  if (read('OTEL_TRACES_EXPORTER', exporter) === false) return null;

  const sampler = read('OTEL_TRACES_SAMPLER', oneOf(...SAMPLERS)) ?? 'parentbased_always_on';
  const share = sampler.endsWith('ratio') ? read('OTEL_TRACES_SAMPLER_ARG', ratio) : undefined;
  const attributes = read('OTEL_RESOURCE_ATTRIBUTES', pairs) ?? {};
  const service = read('OTEL_SERVICE_NAME', anyText) ?? attributes['service.name'];
  const count = wholeNumber(1, 1_000_000);
  return {
    url:
      read('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', endpoint)?.href ??
      tracesUrl(read('OTEL_EXPORTER_OTLP_ENDPOINT', endpoint) as URL),
    protocol: otlp('PROTOCOL', protocol) ?? 'http/protobuf',
    headers: otlp('HEADERS', headers) ?? {},
    gzip: otlp('COMPRESSION', oneOf('gzip', 'none')) === 'gzip',
    timeoutMs: otlp('TIMEOUT', count) ?? 10_000,
    tls: {
      ca: otlp('CERTIFICATE', file),
      cert: otlp('CLIENT_CERTIFICATE', file),
      key: otlp('CLIENT_KEY', file),
    },
    resource: { ...attributes, 'service.name': service ?? 'pocketbook-keys' },
    ratio: sampler.endsWith('always_off') ? 0 : (share ?? 1),
    followsParent: sampler.startsWith('parentbased'),
    queue: {
      maxQueueSize: read('OTEL_BSP_MAX_QUEUE_SIZE', count) ?? 2048,
      maxExportBatchSize: read('OTEL_BSP_MAX_EXPORT_BATCH_SIZE', count) ?? 512,
      scheduledDelayMillis: read('OTEL_BSP_SCHEDULE_DELAY', wholeNumber(0, 1_000_000)) ?? 5000,
    },
  };
}

/** People paste the address for traces into the general variable, so its path is not doubled. */
function tracesUrl(base: URL): string {
  base.pathname = `${base.pathname.replace(/(?:\/v1\/traces)?\/*$/, '')}/v1/traces`;
  return base.href;
}

function splitPairs(text: string): [string, string][] {
  const entries = text.split(',').filter((entry) => entry.trim() !== '');
  return entries.map((entry) => {
    const [, name, value = ''] = /^\s*([^=\s][^=]*)=(.*)$/s.exec(entry) ?? [];
    if (name === undefined) throw new Error('An entry is not a pair.');
    return [decodeURIComponent(name.trim()), decodeURIComponent(value.trim())];
  });
}

function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
