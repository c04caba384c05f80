import pg from 'pg';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { DAY_MS, MINUTE_MS } from '../../src/common/clock.js';
import { type GuardedService, guardedService } from '../support/guarded-service.js';
import { type CallOptions, faultyFields, outcome } from '../support/http-client.js';
import { addAccount, addMember } from '../support/members.js';
import { startRelay } from '../support/tcp-relay.js';

const PATH = '/api/v1/transactions';
const service = guardedService({ env: { TRUSTED_PROXIES: '127.0.0.1' } });

function forwardAuth(
  { headers, ...options }: CallOptions & { uri?: string; takes?: string },
  at = service,
) {
  const forwarded = { 'x-forwarded-method': 'GET', 'x-forwarded-uri': options.uri ?? PATH };
  return at.call('GET', `/api/v1/forward-auth/${options.takes ?? 'live'}`, {
    ...options,
    headers: { ...forwarded, ...headers },
  });
}

const verify = (body: unknown, caller?: string | null) =>
  service.api('POST', '/verify', body, caller);

interface Asked {
  path?: string;
  ip?: string;
  at?: GuardedService;
}
const from = (ip?: string): Record<string, string> => (ip ? { 'x-forwarded-for': ip } : {});

/** One `GET` through each door: its outcome, and the headers that the client is to get. */
const DOORS = {
  async gateway(key: string, { path = PATH, ip, at = service }: Asked = {}) {
    const answer = await at.call('GET', path, { key, headers: from(ip) });
    return { outcome: outcome(answer), headers: answer.headers };
  },
  async 'forward-auth'(key: string, { path, ip, at }: Asked = {}) {
    const answer = await forwardAuth({ key, uri: path, headers: from(ip) }, at);
    return { outcome: outcome(answer), headers: answer.headers };
  },
  async verify(key: string, { path = PATH, ip, at = service }: Asked = {}) {
    const permissions = [`${path.split('/')[3]}.read`];
    const answer = await at.api('POST', '/verify', { key, permissions, method: 'GET', path, ip });
    if (answer.status !== 200) return { outcome: outcome(answer), headers: answer.headers };
    const { valid, status, code, headers } = answer.body;
    return { outcome: valid ? `${status}` : `${status} ${code}`, headers };
  },
};

async function recordsOf(keyId: string) {
  await service.flush();
  return service.sql(
    `SELECT method, path, pattern, status, reason, in_query, latency_ms, user_id
     FROM request_records WHERE key_id = $1 ORDER BY path, status`,
    [keyId],
  );
}

let strict: GuardedService;
beforeAll(async () => {
  strict = await service.replica({ AUDIT_DURABILITY: 'strict' });
});

describe.each(Object.entries(DOORS))('through %s', (_, ask) => {
  it('counts and records each request once, across routes, and says when to come back', async () => {
    const permissions = ['transactions.read', 'users.read', 'reports.read'];
    const { key, id } = await service.createKey({ permissions, rateLimit: 4 });
    const answers = [];
    for (const resource of ['transactions', 'users', 'reports']) {
      for (const n of [1, 2]) answers.push(await ask(key, { path: `/api/v1/${resource}/${n}` }));
    }
    expect(answers.map((one) => `${one.outcome} ${one.headers['x-ratelimit-remaining']}`)).toEqual([
      ...['200 3', '200 2', '200 1', '200 0'],
      ...['429 rate_limited 0', '429 rate_limited 0'],
    ]);
    const records = await recordsOf(id);
    expect(records.map(({ pattern, status }) => `${pattern} ${status}`)).toEqual(
      ['reports/:id 429', 'transactions/:id 200', 'users/:id 200'].flatMap((line) =>
        Array(2).fill(`/api/v1/${line}`),
      ),
    );

    const { 'x-ratelimit-reset': reset, 'retry-after': wait } = answers.at(-1)!.headers;
    expect(wait).toBe('60');
    expect(reset * 1000).toBe(service.clock.now().getTime() + MINUTE_MS);
    service.clock.set(reset * 1000);
    expect((await ask(key)).outcome).toBe('200');
  });

  it('sees an expiry and a revocation at once', async () => {
    const expiring = await service.reader({ expiresAt: service.clock.in(MINUTE_MS) });
    const revoked = await service.reader();
    const outcomes = async () => [
      (await ask(expiring.key)).outcome,
      (await ask(revoked.key)).outcome,
    ];
    expect(await outcomes()).toEqual(['200', '200']);
    await strict.api('DELETE', `/api-keys/${revoked.id}`);
    service.clock.advance(MINUTE_MS);
    expect(await outcomes()).toEqual(['401 key_expired', '401 key_revoked']);
  });

  it('holds a key to its addresses, endpoints and scopes, and refuses for free', async () => {
    const allowedEndpoints = [`GET ${PATH}`, 'GET /api/v1/users'];
    const { key } = await service.reader({ allowedIps: ['203.0.113.0/24'], allowedEndpoints });
    const ip = '::ffff:203.0.113.9';
    const answers = [
      await ask(key),
      await ask(key, { ip: '198.51.100.1' }),
      await ask(key, { ip, path: `${PATH}/1` }),
      await ask(key, { ip, path: '/api/v1/users' }),
      await ask(key, { ip, path: `${PATH}/%2F` }),
      await ask(key, { ip: '203.0.113.9:51000' }),
      await ask(key, { ip }),
    ];
    expect(answers.map((answer) => answer.outcome)).toEqual([
      ...['403 ip_not_allowed', '403 ip_not_allowed', '403 endpoint_not_allowed'],
      ...['403 insufficient_scope', '400 invalid_path', '200', '200'],
    ]);
    expect(answers.at(-1)!.headers['x-ratelimit-remaining']).toBe('998');
  });

  it('tells a key of its rotation on every answer, until it has ended', async () => {
    const rotation = { selfClaim: true, nextAt: service.clock.in(MINUTE_MS), gracePeriodDays: 1 };
    const { key } = await service.reader({ rotation });
    service.clock.advance(MINUTE_MS);
    await service.runJob('rotate-keys');
    for (const path of [PATH, '/api/v1/users']) {
      expect((await ask(key, { path })).headers).toMatchObject({
        'x-api-key-grace-ends': service.clock.in(DAY_MS),
        'x-api-key-rotation': 'claimable',
      });
    }
    service.clock.advance(DAY_MS);
    const ended = await ask(key);
    expect(ended.outcome).toBe('401 key_revoked');
    expect(Object.keys(ended.headers).join()).not.toContain('x-api-key');
  });

  it('under strict durability, answers after the commit, and 503 when there is none', async () => {
    const { key, id } = await service.reader();
    expect((await ask(key, { at: strict })).outcome).toBe('200');
    expect(await service.sql('SELECT FROM request_records WHERE key_id = $1', [id])).toHaveLength(
      1,
    );

    await service.sql('ALTER TABLE packed_records ADD CONSTRAINT broken CHECK (false) NOT VALID');
    const answers = [
      await ask(key, { at: strict }),
      await ask(key, { at: strict, path: '/api/v1/users' }),
    ];
    await service.sql('ALTER TABLE packed_records DROP CONSTRAINT broken');
    for (const { outcome, headers } of answers) {
      expect([outcome, headers['retry-after']]).toEqual(['503 unavailable', '1']);
      expect(headers).not.toHaveProperty('x-key-id');
    }
    expect((await ask(key, { at: strict })).outcome).toBe('200');
  });
});

it('answers 503 at every door while the database is down, and recovers', async () => {
  const relay = await startRelay(service.databaseUrl);
  const at = await service.replica({ DATABASE_URL: relay.url });
  onTestFinished(() => at.stop().then(relay.stop));
  const { key } = await service.reader();
  const outcomes = () =>
    Promise.all(Object.values(DOORS).map(async (ask) => (await ask(key, { at })).outcome));
  expect(await outcomes()).toEqual(['200', '200', '200']);
  relay.cut();
  expect(await outcomes()).toEqual(Array(3).fill('503 unavailable'));
  relay.restore();
  await expect.poll(outcomes).toEqual(['200', '200', '200']);
});

it.each(['forward-auth', 'verify'] as const)(
  'answers and records what %s was deciding when the service began to stop',
  async (door) => {
    const at = await service.replica();
    const { key, id } = await service.reader();
    const blocker = new pg.Client(service.databaseUrl);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query('BEGIN; LOCK TABLE api_keys');
    const answer = DOORS[door](key, { at });
    const waiting = `SELECT FROM pg_locks WHERE NOT granted AND relation = 'api_keys'::regclass
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
    await expect.poll(async () => (await blocker.query(waiting)).rowCount).toBeGreaterThan(0);
    const stopped = at.stop();
    await blocker.query('COMMIT');
    expect((await answer).outcome).toBe('200');
    await stopped;
    expect(await recordsOf(id)).toHaveLength(1);
  },
);

describe('forward-auth', () => {
  it('answers no peer outside TRUSTED_PROXIES, whatever it claims', async () => {
    const elsewhere = await service.replica({ TRUSTED_PROXIES: '203.0.113.1' });
    const { key, id } = await service.reader();
    const answer = await forwardAuth({ key, headers: from('203.0.113.1') }, elsewhere);
    expect(outcome(answer)).toBe('403 untrusted_proxy');
    await elsewhere.flush();
    expect(await recordsOf(id)).toEqual([]);
  });

  it('takes the keys that its last segment names', async () => {
    const keys = [await service.reader(), await service.reader({ type: 'test' })];
    const statuses = (takes: string) =>
      Promise.all(keys.map(async ({ key }) => (await forwardAuth({ key, takes })).status));
    expect(await statuses('live?environment=any')).toEqual([200, 403]);
    expect(await statuses('TEST')).toEqual([403, 200]);
    expect(await statuses('any')).toEqual([200, 200]);
    expect(await statuses('prod')).toEqual([404, 404]);
  });

  it('finds the key as people send it, and calls a blank one missing', async () => {
    const { key, id } = await service.reader();
    const sent = async (options: object) => outcome(await forwardAuth(options));
    for (const authorization of [`bearer ${key}`, `Bearer  ${key} `])
      expect(await sent({ headers: { authorization } })).toBe('200');
    expect(await sent({ uri: `${PATH}/1?a=1&api_key=${key}` })).toBe('200');
    expect((await recordsOf(id)).at(-1)).toMatchObject({ path: `${PATH}/1`, in_query: true });
    for (const blank of [
      ...['Bearer', ''].map((authorization) => ({ headers: { authorization } })),
      ...['?api_key=', '?api_key'].map((query) => ({ uri: PATH + query })),
      { takes: `live?api_key=${key}` },
    ])
      expect(await sent(blank)).toBe('401 key_missing');
  });

  it('judges the address that the nearest proxy saw', async () => {
    const { key } = await service.reader({ allowedIps: ['203.0.113.0/24'] });
    const answer = await forwardAuth({ key, headers: from('203.0.113.9, 198.51.100.1') });
    expect(outcome(answer)).toBe('403 ip_not_allowed');
  });

  it.each<[string, Record<string, string | string[]>]>([
    ['X-Forwarded-Method', { 'x-forwarded-method': [], 'x-original-method': 'GET' }],
    ['X-Forwarded-Method', { 'x-forwarded-method': '*' }],
    ['X-Forwarded-Method', { 'x-forwarded-method': ['GET', 'DELETE'] }],
    ['X-Forwarded-Uri', { 'x-forwarded-uri': [], 'x-original-uri': PATH, x_forwarded_uri: PATH }],
    ['X-Forwarded-Uri', { 'x-forwarded-uri': [`${PATH}?a`, '/api/v1/users'] }],
  ])('names %s when it is given %j', async (field, headers) => {
    const answer = await forwardAuth({ key: service.adminKey, headers });
    expect(faultyFields(answer)).toEqual([field]);
    expect(JSON.parse(answer.headers['x-problem'])).toEqual(answer.body);
  });
});

describe('verify', () => {
  const verifier = (fields?: object, by?: string) =>
    service.createKey({ permissions: ['keys.verify'], ...fields }, by);

  it('describes the key, and neither limits nor logs its caller', async () => {
    const caller = await verifier({ rateLimit: 1 });
    const { key, id } = await service.reader({ metadata: { plan: 'größer' } });
    await verify({ key }, caller.key);
    const { status, body, headers } = await verify({ key }, caller.key);
    const reset = service.clock.now().getTime() / 1000 + 60;
    expect(status).toBe(200);
    expect(body).toEqual({
      ...{ valid: true, code: 'valid', status: 200, detail: null, keyId: id, userId: null },
      accountId: expect.stringMatching(/^acct_/),
      environment: 'live',
      permissions: ['transactions.read'],
      metadata: { plan: 'größer' },
      rateLimit: { limit: 1000, remaining: 998, reset },
      externalId: null,
      plan: null,
      quota: null,
      receipt: expect.any(String),
      headers: {
        'x-ratelimit-limit': '1000',
        'x-ratelimit-remaining': '998',
        'x-ratelimit-reset': `${reset}`,
      },
    });
    expect(headers).toMatchObject(body.headers);
    expect(await recordsOf(caller.id)).toEqual([]);
  });

  it('judges its caller first, so a refused one costs the key nothing', async () => {
    const { key, id } = await service.reader();
    const [gone, fenced] = [await verifier(), await verifier({ allowedIps: ['203.0.113.9'] })];
    await verify({ key: '' }, gone.key);
    await strict.api('DELETE', `/api-keys/${gone.id}`);
    const answers = await Promise.all(
      [null, gone.key, fenced.key, key].map((caller) => verify({ key }, caller)),
    );
    expect(answers.map(outcome)).toEqual([
      ...['401 key_missing', '401 key_revoked', '403 ip_not_allowed', '403 insufficient_scope'],
    ]);
    expect(await recordsOf(id)).toEqual([]);
  });

  it('shows each caller only the keys that are its to see', async () => {
    const { adminKey } = await addAccount(service);
    const keys = [];
    for (const by of [service.adminKey, adminKey])
      for (const type of ['production', 'test']) keys.push(await verifier({ type }, by));
    const seen = [];
    for (const caller of keys) {
      const answers = await Promise.all(
        keys.map(({ key }) => verify({ key, environment: 'any' }, caller.key)),
      );
      seen.push(answers.map(({ body }) => (body.keyId ? 'sees' : body.code)).join(' '));
    }
    expect(seen).toEqual([
      'sees sees sees sees',
      'key_invalid sees key_invalid key_invalid',
      'key_invalid key_invalid sees sees',
      'key_invalid key_invalid key_invalid sees',
    ]);
    expect(await recordsOf(keys[0].id)).toHaveLength(1);
  });

  it("takes the caller's environment unless told otherwise", async () => {
    const { key } = await verifier({ type: 'test' });
    expect((await verify({ key })).body.code).toBe('wrong_environment');
    expect((await verify({ key, environment: 'test' })).body.code).toBe('valid');
    expect((await verify({ key }, key)).body.code).toBe('valid');
  });

  it('judges a personal token, and never takes one as its caller', async () => {
    const member = await addMember(service);
    const { id, key } = await verifier();
    await service.api('POST', `/api-keys/${id}/share`, { userIds: [member.id], level: 'editor' });
    const { token } = (await member.api('POST', `/api-keys/${id}/tokens`, {})).body;
    const { body } = await verify({ key: token });
    expect(body).toMatchObject({ valid: true, keyId: id, userId: member.id });
    expect(outcome(await verify({ key }, token))).toBe('401 key_invalid');
  });

  it("keeps the caller's rotation apart from the judged key's", async () => {
    const [caller, { key }] = [await verifier(), await service.reader()];
    await service.api('POST', `/api-keys/${caller.id}/rotate`, {});
    const graceEnds = async (judged: string, by?: string) => {
      const { headers, body } = await verify({ key: judged }, by);
      return [headers, body.headers].map((some) => 'x-api-key-grace-ends' in some);
    };
    expect(await graceEnds(key, caller.key)).toEqual([true, false]);
    expect(await graceEnds(caller.key)).toEqual([false, true]);
  });

  it('refuses a key with allowedEndpoints when the path is left out', async () => {
    const { key } = await service.reader({ allowedEndpoints: [`GET ${PATH}`] });
    expect((await verify({ key, method: 'GET' })).body.code).toBe('endpoint_not_allowed');
  });

  it('asks nothing of the key for a rule, and groups paths that no rule names', async () => {
    const { key, id } = await service.reader();
    await verify({ key });
    await verify({ key, method: 'DELETE', path: '/api/v1/users/7' });
    await verify({ key, path: `/v2/orders/42/${key}?api_key=${key}` });
    await verify({ key, method: 'GET', path: '/whatever', permissions: ['users.read'] });
    const records = await recordsOf(id);
    expect(records.map((one) => [one.method, one.pattern, one.status, one.in_query])).toEqual([
      ['DELETE', '/api/v1/users/:id', 200, false],
      ['POST', '/api/v1/verify', 200, false],
      ['*', '/v2/orders/:id/:id', 200, true],
      ['GET', '/*', 403, false],
    ]);
    expect(JSON.stringify(records)).not.toContain(key);
  });

  it('reads a body as people type and save it', async () => {
    const { key } = await service.reader({ allowedEndpoints: ['GET /café/*'] });
    const typed = JSON.stringify({
      ...{ key: ` ${key}\n`, permissions: [' Transactions.Read '], environment: 'LIVE' },
      ...{ method: 'get', path: '/café/au lait', ip: null },
    });
    for (const body of [typed, `\uFEFF${typed}`, Buffer.from(`\uFEFF${typed}`, 'utf16le')])
      expect((await verify(body)).body.code).toBe('valid');
    expect((await verify({ key: ' ' })).body).toMatchObject({ code: 'key_missing', status: 401 });
    expect((await verify({ key: key.slice(0, -3) })).body.detail).toContain('cut off');
  });

  it.each<[unknown, string[]]>([
    [undefined, ['key']],
    ['{"key":', ['body']],
    [['k'], ['body']],
    [{ key: null }, ['key']],
    [{ key: 'k'.repeat(513) }, ['key']],
    [{ key: 'k', scopes: ['a.read'] }, ['scopes']],
    ['{"key":"k","__proto__":{}}', ['__proto__']],
    [{ key: 'k', permissions: 'a.read' }, ['permissions']],
    [{ key: 'k', permissions: ['a read'] }, ['permissions']],
    [{ key: 'k', permissions: Array(501).fill('a.read') }, ['permissions']],
    [{ key: 'k', path: 'https://example.com/a' }, ['path']],
    [{ key: 'k', path: '/a/../b' }, ['path']],
    [{ key: 'k', path: '/\ud800' }, ['path']],
    [{ key: 7, environment: 'prod', method: '*', ip: '' }, ['key', 'environment', 'method', 'ip']],
  ])('names the fault in body %#', async (body, fields) => {
    expect(faultyFields(await verify(body))).toEqual(fields);
  });

  it('refuses a body over 1 MB', async () => {
    expect(outcome(await verify('x'.repeat(2 ** 20 + 1)))).toBe('413 payload_too_large');
  });
});
