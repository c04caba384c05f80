import { expect, it } from 'vitest';
import { settingWarnings } from '../config/setting-warnings.js';
import { readTracingConfig } from './tracing-config.js';

const ON = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:4318' };
const read = (env: Record<string, string>) => readTracingConfig((name) => env[name]);

it.each<Record<string, string>>([
  {},
  { OTEL_EXPORTER_OTLP_ENDPOINT: ' ', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' },
  { ...ON, OTEL_SDK_DISABLED: 'TRUE', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' },
  { ...ON, OTEL_TRACES_EXPORTER: 'none' },
])('is off with %j', (env) => {
  expect(read(env)).toBeNull();
});

it.each([
  ['ENDPOINT', 'http://127.0.0.1:4318', '/v1/traces'],
  ['ENDPOINT', '"http://127.0.0.1:4318/otlp/"', '/otlp/v1/traces'],
  ['ENDPOINT', 'http://127.0.0.1:4318/v1/traces', '/v1/traces'],
  ['TRACES_ENDPOINT', 'http://127.0.0.1:4318/in?a=b', '/in?a=b'],
])('reads %s=%s', (name, value, path) => {
  const { url } = read({ [`OTEL_EXPORTER_OTLP_${name}`]: value })!;
  expect(url).toBe(`http://127.0.0.1:4318${path}`);
});

it('prefers the variables for traces, and the name of the service', () => {
  const config = read({
    ...ON,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'HTTP/JSON',
    OTEL_EXPORTER_OTLP_HEADERS: 'general=1',
    OTEL_EXPORTER_OTLP_TRACES_HEADERS: 'Authorization=Basic YQ==, team = a%2Cb,',
    OTEL_RESOURCE_ATTRIBUTES: 'service.name=old,region=Zürich',
    OTEL_SERVICE_NAME: 'keys',
  })!;
  expect(config.protocol).toBe('http/json');
  expect(config.headers).toEqual({ Authorization: 'Basic YQ==', team: 'a,b' });
  expect(config.resource).toEqual({ 'service.name': 'keys', region: 'Zürich' });
});

it.each([
  ['', 1, true],
  ['always_on', 1, false],
  ['always_off', 0, false],
  ['traceidratio', 0.25, false],
  ['parentbased_always_off', 0, true],
  ['parentbased_traceidratio', 0.25, true],
])('reads the sampler "%s"', (OTEL_TRACES_SAMPLER, ratio, followsParent) => {
  const config = read({ ...ON, OTEL_TRACES_SAMPLER, OTEL_TRACES_SAMPLER_ARG: '.25' });
  expect(config).toMatchObject({ ratio, followsParent });
});

const INVALID = Object.entries({
  OTEL_EXPORTER_OTLP_ENDPOINT: 'user:hunter2@127.0.0.1:4318',
  OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'hunter2',
  OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
  OTEL_EXPORTER_OTLP_HEADERS: 'Authorization: Bearer hunter2==',
  OTEL_EXPORTER_OTLP_TRACES_HEADERS: 'a=hunter2%0Ab',
  OTEL_EXPORTER_OTLP_CERTIFICATE: 'missing.pem',
  OTEL_EXPORTER_OTLP_TIMEOUT: '10s',
  OTEL_RESOURCE_ATTRIBUTES: 'production',
  OTEL_TRACES_EXPORTER: 'zipkin',
  OTEL_TRACES_SAMPLER: 'xray',
  OTEL_TRACES_SAMPLER_ARG: '10%',
});

it.each(INVALID)('names a bad %s and its cure, and not its value', (name, value) => {
  const attempt = () => read({ ...ON, OTEL_TRACES_SAMPLER: 'traceidratio', [name]: value });
  expect(attempt).toThrow(`${name} is not valid. Set it to `);
  expect(attempt).not.toThrow(value);
});

it("takes none of OpenTelemetry's variables for a misspelt setting", () => {
  const names = [
    ...INVALID.map(([name]) => name),
    'OTEL_EXPORTER_OTLP_LOGS_ENDPOINT',
    'OTEL_LOG_LEVEL',
    'OTEL_SERVICE_NAME',
  ];
  const variables = Object.fromEntries(names.map((name) => [name, 'a']));
  const lines = names.map((name, number) => ({ name, number, value: 'a', written: 'a' }));
  expect(settingWarnings(variables, { path: '.env', variables, lines })).toEqual([]);
});
