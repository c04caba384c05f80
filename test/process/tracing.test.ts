import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { startCollector } from '../support/collector.js';
import { createDatabase } from '../support/database.js';
import { BIN, startServiceProcess, temporaryDataDir } from '../support/service-process.js';

/** The packages are CommonJS, so the cache lists them however they were imported. */
const LIST_MODULES = `process.on('exit', () =>
  require('node:fs').writeFileSync('modules', Object.keys(require.cache).join('\\n')));`;

/** Serves one request with these lines in `.env`, and stops. */
async function serveOnce(lines: string[], env = {}) {
  const DATA_DIR = temporaryDataDir();
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const cwd = dirname(DATA_DIR);
  writeFileSync(join(cwd, '.env'), lines.join('\n'));
  writeFileSync(join(cwd, 'list.cjs'), LIST_MODULES);
  const service = await startServiceProcess(
    { DATA_DIR, DATABASE_URL: database.url, OTEL_EXPORTER_OTLP_ENDPOINT: undefined, ...env },
    { cwd, command: [BIN[0]!, '--require', './list.cjs', BIN[1]!, 'serve', '--example'] },
  );
  expect((await service.call('GET /api-keys')).status).toBe(200);
  const ended = await service.signal('SIGTERM');
  const modules = readFileSync(join(cwd, 'modules'), 'utf8');
  return { ...ended, packages: new Set(modules.match(/(?<=@opentelemetry\/)[\w-]+/g)) };
}

it('loads no OpenTelemetry package while tracing is off, but the one that prom-client needs', async () => {
  expect([...(await serveOnce([])).packages]).toEqual(['api']);
});

it('takes its settings from .env, and sends the last spans on SIGTERM', async () => {
  const collector = await startCollector();
  onTestFinished(() => collector.stop());
  const { status, stderr, packages } = await serveOnce(
    [
      `OTEL_EXPORTER_OTLP_ENDPOINT=${collector.url}`,
      'OTEL_EXPORTER_OTLP_COMPRESSION=gzip',
      'OTEL_SERVICE_NAME=keys-of-acme',
      'OTEL_BSP_SCHEDULE_DELAY=600000',
    ],
    { OTEL_EXPORTER_OTLP_HEADERS: '"x-team=a%20b"' },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(packages).toContain('sdk-trace');
  expect(collector.exports).toMatchObject([
    { url: '/v1/traces', headers: { 'content-type': 'application/x-protobuf', 'x-team': 'a b' } },
  ]);
  expect(collector.exports[0]!.body.toString()).toMatch(/keys-of-acme.*GET \/api\/v1\/api-keys/s);
});

it('exits on SIGTERM while the collector hangs', async () => {
  const collector = await startCollector();
  onTestFinished(() => collector.stop());
  collector.behaviour.answer = 'never';
  const { status } = await serveOnce([
    `OTEL_EXPORTER_OTLP_ENDPOINT=${collector.url}`,
    'OTEL_EXPORTER_OTLP_TIMEOUT=600000',
  ]);
  expect(status).toBe(0);
  expect(collector.exports).toHaveLength(1);
});

it('exits cleanly on SIGTERM while an export to a dead collector is being retried', async () => {
  const { status, stderr } = await serveOnce([
    `OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:${await freePort()}`,
  ]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
