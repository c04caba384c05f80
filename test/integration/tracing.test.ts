import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { type Collector, type ReceivedSpan, startCollector } from '../support/collector.js';
import { requireProgram } from '../support/programs.js';
import { startTestService, type TestService } from '../support/service.js';
import { startRedis } from '../support/store-servers.js';
import { sendRaw, startUpstream, type TestUpstream } from '../support/upstream.js';

const USER = '/api/v1/users/7';
const RULE = '/api/v1/users/:id';

let collector: Collector;
let upstream: TestUpstream;
let service: TestService;

beforeAll(async () => {
  [collector, upstream] = await Promise.all([startCollector(), startUpstream()]);
  service = await startWith({ TRUSTED_PROXIES: '127.0.0.1' });
});

afterAll(async () => {
  await service.stop();
  await Promise.all([collector.stop(), upstream.stop()]);
});

const startWith = (env: object) =>
  startTestService({ env: { UPSTREAM_URL: upstream.url, ...collector.env, ...env } });
const newKey = (on = service) => on.createKey({ permissions: ['users.read'], rateLimit: 100_000 });
const traceOf = async (answer: Promise<{ headers: any }>) =>
  collector.traceOf((await answer).headers['x-request-id']);
const pass = (key: string, headers = {}, on = service) =>
  sendRaw(on.gatewayUrl, USER, { key, headers });
const newParent = (flags = '01') =>
  `00-${randomBytes(16).toString('hex')}-b7ad6b7169203331-${flags}`;
const post = (path: string, key: string, body: object) =>
  sendRaw(service.url, path, {
    method: 'POST',
    key,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });

/** Each span as its kind and name, indented by its depth. */
function outline(spans: ReceivedSpan[]): string[] {
  const depth = (span: ReceivedSpan): number => {
    const parent = spans.find(({ spanId }) => spanId === span.parentSpanId);
    return parent ? depth(parent) + 1 : 0;
  };
  return spans.map(
    (span) =>
      `${'  '.repeat(depth(span))}${span.kind} ${span.attributes['db.system.name'] ?? span.name}`,
  );
}

describe('spans', () => {
  it('show the request, the decision, the database and the upstream at the gateway', async () => {
    const { id, key } = await newKey();
    const spans = await traceOf(pass(key));
    expect(outline(spans)).toEqual([
      `server GET ${RULE}`,
      '  internal verify key',
      '    client postgresql',
      '    client postgresql',
      `  client GET ${RULE}`,
    ]);
    const [request, decision, load, count, call] = spans;
    expect(request!.resource['service.name']).toBe('pocketbook-keys');
    expect(request!.attributes).toMatchObject({
      'http.request.method': 'GET',
      'http.route': RULE,
      'http.response.status_code': 200,
    });
    expect(decision!.attributes).toMatchObject({
      'pocketbook.outcome': 'admitted',
      'pocketbook.key.id': id,
    });
    expect(load!.attributes).toMatchObject({
      'db.query.summary': 'load keys',
      'db.namespace': new URL(service.databaseUrl).pathname.slice(1),
    });
    expect(call!.attributes).toMatchObject({
      'server.port': Number(new URL(upstream.url).port),
      'http.response.status_code': 200,
    });
    const times = [load!.end, count!.start, count!.end, decision!.end, call!.start, request!.end];
    expect(times).toEqual(times.toSorted((a, b) => Number(a - b)));
  });

  it('show forward-auth, with the rule that it applied', async () => {
    const { key } = await newKey();
    const headers = { 'x-forwarded-method': 'GET', 'x-forwarded-uri': USER };
    const spans = await traceOf(
      sendRaw(service.url, '/api/v1/forward-auth/live', { key, headers }),
    );
    expect(outline(spans).slice(0, 3)).toEqual([
      'server GET /api/v1/forward-auth/:environment',
      '  internal verify key',
      '    client postgresql',
    ]);
    expect(spans[0]!.attributes['pocketbook.rule']).toBe(RULE);
  });

  it('show /verify, whether or not its keys are cached', async () => {
    const { key } = await newKey();
    const verify = () => traceOf(post('/api/v1/verify', service.adminKey, { key }));
    expect(outline(await verify())).toContain('  internal verify caller');
    expect(outline(await verify())).toEqual([
      'server POST /api/v1/verify',
      '  internal verify key',
      '    client postgresql',
    ]);
    const other = await newKey();
    const decisions = (
      await traceOf(post('/api/v1/verify', service.adminKey, { key: other.key }))
    ).filter(({ name }) => name === 'verify key');
    expect(decisions.map(({ attributes }) => attributes['pocketbook.outcome'])).toEqual([
      'admitted',
    ]);
  });

  it('show a management call by its pattern, and no probe', async () => {
    const { id } = await newKey();
    await service.call('GET', '/health/ready');
    const answer = sendRaw(service.url, `/api/v1/api-keys/${id}`, { key: service.adminKey });
    expect(outline(await traceOf(answer))).toEqual([
      expect.stringMatching(/^server GET \/api\/v1\/api-keys\/:\w+$/),
    ]);
    expect(collector.spans.map(({ name }) => name).join()).not.toContain('health');
  });

  it('mark a failed upstream as an error, and not a refusal', async () => {
    const refused = await traceOf(pass('pk_live_unknown'));
    expect(refused[1]!.attributes['pocketbook.outcome']).toBe('key_invalid');
    expect(refused.filter(({ failed }) => failed)).toEqual([]);

    const { key } = await newKey();
    upstream.next((request) => request.socket.end('not HTTP\r\n\r\n'));
    const failed = (await traceOf(pass(key))).filter((span) => span.failed);
    expect(failed.map(({ kind, attributes }) => [kind, attributes['error.type']])).toEqual([
      ['server', '502'],
      ['client', expect.stringMatching(/^\w+$/)],
    ]);
  });

  it('mark a failed statement with its code', async () => {
    const { key } = await newKey();
    await service.sql('ALTER TABLE rate_counters RENAME TO moved');
    const spans = await traceOf(pass(key)).finally(() =>
      service.sql('ALTER TABLE moved RENAME TO rate_counters'),
    );
    const types = spans.map(({ attributes }) => attributes['error.type']);
    expect(types).toEqual(['503', 'unavailable', undefined, '42P01']);
  });

  it('show Redis when it counts', async (context) => {
    const redis = await startRedis(requireProgram(context, 'redis-server'));
    onTestFinished(() => redis.kill());
    const counted = await startWith({ REDIS_URL: redis.url });
    onTestFinished(() => counted.stop());
    const { key } = await newKey(counted);
    await pass(key, {}, counted);
    const spans = await traceOf(pass(key, {}, counted));
    expect(outline(spans).slice(2, 4)).toEqual(['    client postgresql', '    client redis']);
    expect(spans.filter(({ failed }) => failed)).toEqual([]);
  });

  it("end with a WebSocket's handshake", async () => {
    const { key } = await newKey();
    upstream.next(({ headers, socket }) => {
      const nonce = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
      socket.write(
        'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n' +
          `Sec-WebSocket-Accept: ${hash('sha1', nonce, 'base64')}\r\n\r\n`,
      );
    });
    const client = new WebSocket(service.url + USER, { headers: { 'x-api-key': key } });
    onTestFinished(() => client.terminate());
    const spans = await traceOf(once(client, 'upgrade').then(([answer]) => answer));
    const statuses = spans.flatMap(
      ({ attributes }) => attributes['http.response.status_code'] ?? [],
    );
    expect(statuses).toEqual([101, 101]);
  });

  it('show a shared statement once in the trace of each request that it served', async () => {
    const { key } = await newKey();
    await pass(key);
    const traces = await Promise.all(Array.from({ length: 40 }, () => traceOf(pass(key))));
    const statements = traces.map((spans) => {
      expect(spans).toHaveLength(4);
      return spans[2]!.attributes;
    });
    for (const { 'pocketbook.batch.id': id, 'pocketbook.batch.size': size } of statements) {
      expect(statements.filter((each) => each['pocketbook.batch.id'] === id)).toHaveLength(size);
    }
    expect(statements.some((each) => each['pocketbook.batch.size'] > 1)).toBe(true);
  });
});

describe('traceparent', () => {
  it('is continued, and the upstream gets ours', async () => {
    const traceparent = newParent();
    const spans = await traceOf(pass((await newKey()).key, { traceparent, tracestate: 'a=b' }));
    const [, traceId, parentSpanId] = traceparent.split('-');
    expect(spans[0]).toMatchObject({ traceId, parentSpanId });
    expect(upstream.seen.at(-1)!.headers).toMatchObject({
      traceparent: `00-${traceId}-${spans.at(-1)!.spanId}-01`,
      tracestate: 'a=b',
    });
  });

  it('is replaced when it is malformed', async () => {
    const headers = { traceparent: '00-zz-1', tracestate: 'a=b' };
    const [request] = await traceOf(pass((await newKey()).key, headers));
    expect(request!.parentSpanId).toBeUndefined();
    expect(upstream.seen.at(-1)!.headers.traceparent).toContain(request!.traceId);
    expect(upstream.seen.at(-1)!.headers.tracestate).toBeUndefined();
  });

  it('keeps a trace that the caller did not sample out of the export', async () => {
    const { key } = await newKey();
    const traceId = newParent('00').split('-')[1];
    await pass(key, { traceparent: `00-${traceId}-b7ad6b7169203331-00` });
    expect(upstream.seen.at(-1)!.headers.traceparent).toMatch(new RegExp(`^00-${traceId}-.*-00$`));
    await traceOf(pass(key));
    expect(collector.spans.filter((span) => span.traceId === traceId)).toEqual([]);
  });

  it('passes untouched when a protocol that is not supported leaves tracing off', async () => {
    const off = await startWith({ OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' });
    onTestFinished(() => off.stop());
    expect(off.logs.join()).toMatch(/Tracing is off. OTEL_EXPORTER_OTLP_PROTOCOL .*4318/);
    const headers = { traceparent: newParent(), tracestate: 'a=b' };
    await pass((await newKey(off)).key, headers, off);
    expect(upstream.seen.at(-1)!.headers).toMatchObject(headers);
  });
});

it('exports no secret, wherever a request carries it', async () => {
  const { key } = await newKey();
  const token = randomBytes(12).toString('hex');
  const headers = {
    traceparent: newParent(),
    tracestate: `a=${token}`,
    baggage: `a=${token}`,
    cookie: `a=${token}`,
    'user-agent': token,
    'x-request-id': token,
    host: token,
    'x-forwarded-method': 'GET',
    'x-forwarded-uri': `/api/v1/users/${token}?api_key=${key}`,
  };
  const paths = ['/api/v1/users', '/api/v1/api-keys', '/api/v1/forward-auth/live', '/portal', ''];
  for (const path of [...paths, '/api/v1/invitations', '/dashboard']) {
    for (const secret of [key, token]) {
      const target = `${path}/${secret}?api_key=${key}&token=${token}`;
      await sendRaw(service.url, target, { key, headers });
    }
  }
  await post('/api/v1/invitations/accept', key, { token });
  await traceOf(
    post('/api/v1/verify', service.adminKey, { key, path: `/${token}`, method: 'GET' }),
  );

  const exported = Buffer.concat(collector.exports.map(({ body }) => body)).toString();
  expect(exported).toContain(headers.traceparent.split('-')[1]);
  const { password } = new URL(service.databaseUrl);
  for (const secret of [key, token, service.adminKey, password].filter(Boolean)) {
    expect(exported).not.toContain(secret);
  }
});

it('answers while the collector hangs, keeps only a queue of spans, and still stops', async () => {
  const slow = await startCollector();
  slow.behaviour.answer = 'never';
  const traced = await startWith({
    ...slow.env,
    GATEWAY_PORT: '0',
    OTEL_BSP_MAX_QUEUE_SIZE: '20',
    OTEL_EXPORTER_OTLP_TIMEOUT: '60000',
  });
  const { key } = await newKey(traced);
  await vi.waitFor(() => expect(slow.exports).toHaveLength(1));
  for (let sent = 0; sent < 50; sent += 1) expect((await pass(key, {}, traced)).status).toBe(200);
  expect(slow.exports).toHaveLength(1);

  slow.behaviour.answer = 200;
  // The first export still hangs, and its timeout is longer than this test's.
  await traced.stop();
  await slow.stop();
  expect(slow.spans).toHaveLength(20);
  expect(slow.spans.map(({ name }) => name)).toContain(`GET ${RULE}`);
});

it('says once that the collector refuses traces, and once that it takes them again', async () => {
  const { key } = await newKey();
  const lines = (text: string) => service.logs.filter((line) => line.includes(text));
  collector.behaviour.answer = 401;
  for (let sent = 0; sent < 3; sent += 1) await traceOf(pass(key));
  collector.behaviour.answer = 200;
  await traceOf(pass(key));
  await vi.waitFor(() => expect(lines('takes traces again')).toHaveLength(1));
  expect(lines('Traces are being dropped')).toEqual([expect.stringContaining('"code":"401"')]);
});
