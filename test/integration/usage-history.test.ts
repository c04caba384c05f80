import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { RequestRecord } from '../../src/audit/request-record.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../src/common/clock.js';
import { Database } from '../../src/database/database.js';
import { RecordBufferService } from '../../src/usage/record-buffer.service.js';
import { RollupStore } from '../../src/usage/rollup.store.js';
import { GRAIN_MS } from '../../src/usage/spans.js';
import { UsageService } from '../../src/usage/usage.service.js';
import { guardedService } from '../support/guarded-service.js';
import { faultyFields } from '../support/http-client.js';
import { addAccount, addMember } from '../support/members.js';
import { requestRecord } from '../support/request-record.js';

const service = guardedService({ env: { REQUEST_LOG_RETENTION_DAYS: '30' } });
const iso = (ms: number) => new Date(ms).toISOString();
const fold = () => service.app.get(RollupStore).rollUp();
let accountId: string;

async function record(all: Partial<RequestRecord>[]) {
  for (const fields of all)
    void service.app.get(RecordBufferService).add(requestRecord({ accountId, ...fields }));
  await service.flush();
}

const get = async (path: string, key?: string) =>
  (await service.api('GET', path, undefined, key)).body;

beforeAll(async () => {
  ({ accountId } = await get('/usage'));
});

it('counts from roll-ups exactly what the raw records count, across every boundary', async () => {
  const keyIds = [(await service.createKey()).id, (await service.createKey()).id];
  const start = Date.parse('2027-02-10T00:00:00Z');
  const instant = fc
    .tuple(
      fc.nat(5),
      fc.constantFrom(0, 1, 12, 23),
      fc.constantFrom(0, 1, 30, 59),
      fc.oneof(fc.constantFrom(-1, 0, 1), fc.nat(MINUTE_MS)),
    )
    .map(
      ([day, hour, minute, ms]) => start + day * DAY_MS + hour * HOUR_MS + minute * MINUTE_MS + ms,
    );
  const request = fc
    .record({
      at: instant,
      keyId: fc.constantFrom(...keyIds),
      accountId: fc.constantFrom(accountId, accountId, accountId, 'acct_other'),
      pattern: fc.constantFrom('/a', '/b/:id'),
      status: fc.constantFrom(200, 399, 400, 503),
      latencyMs: fc.option(fc.integer({ min: 1, max: 5000 })),
      count: fc.integer({ min: 1, max: 3 }),
    })
    .map((one) => (one.accountId === accountId ? one : { ...one, keyId: 'apikey_other' }));
  const length = fc.oneof(...[MINUTE_MS, 2 * HOUR_MS, 3 * DAY_MS].map((most) => fc.nat(most)));
  const period = fc.oneof(
    fc.tuple(instant, instant).map((ends) => ends.sort((a, b) => a - b)),
    fc.tuple(instant, length).map(([from, ms]) => [from, from + ms]),
  );
  const usage = service.app.get(UsageService);

  const property = fc.asyncProperty(
    fc.array(request, { minLength: 20, maxLength: 40 }),
    fc.boolean(),
    period,
    async (requests, folded, [first, last]) => {
      await record(requests);
      if (folded) await fold();
      const [from, to] = [new Date(first!), new Date(last!)];
      const raw = await service.sql(
        'SELECT * FROM request_records WHERE account_id = $1 AND at BETWEEN $2 AND $3',
        [accountId, from, to],
      );
      const ofFirstKey = raw.filter((row) => row.key_id === keyIds[0]);

      for (const [figures, rows] of [
        [await usage.ofPeriod(accountId, from, to), raw],
        [await usage.ofKey(accountId, keyIds[0], { from, to }), ofFirstKey],
      ] as const) {
        const step = GRAIN_MS[figures.interval];
        const timed = rows
          .flatMap((row) => Array(row.latency_ms ? row.count : 0).fill(row.latency_ms))
          .sort((a, b) => a - b);
        expect(figures.totalRequests).toBe(total(rows));
        expect(figures.failedRequests).toBe(total(rows.filter((row) => row.status >= 400)));
        expect(figures.statusCodes).toEqual(tally(rows, (row) => row.status));
        expect(requestsBy(figures.endpoints, (one) => one.path)).toEqual(
          tally(rows, (row) => row.pattern),
        );
        expect(requestsBy(figures.series, (point) => +point.start)).toEqual(
          tally(rows, (row) => row.at - (row.at % step)),
        );
        if (timed.length === 0) {
          expect([figures.averageLatency, figures.p95Latency]).toEqual([null, null]);
          continue;
        }
        expect(figures.averageLatency).toBeCloseTo(timed.reduce((a, b) => a + b) / timed.length, 1);
        const p95 = timed[Math.ceil(timed.length * 0.95) - 1];
        expect(Math.abs(Math.log(figures.p95Latency! / p95))).toBeLessThan(Math.log(1.2));
      }
      expect(requestsBy(await usage.keyTotals(accountId, from, to), (key) => key.keyId)).toEqual(
        tally(raw, (row) => row.key_id),
      );
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60, endOnFailure: true });
});

const total = (rows: any[]) => rows.reduce((sum, row) => sum + row.count, 0);

function tally(rows: any[], nameOf: (row: any) => string | number) {
  const counts: Record<string, number> = {};
  for (const row of rows) counts[nameOf(row)] = (counts[nameOf(row)] ?? 0) + row.count;
  return counts;
}

function requestsBy<Item extends { requests: number }>(
  items: Item[],
  nameOf: (item: Item) => string | number,
) {
  return Object.fromEntries(
    items.filter((item) => item.requests > 0).map((item) => [nameOf(item), item.requests]),
  );
}

describe("the account's history", () => {
  const DAY = 'from=2027-02-20&to=2027-02-20';
  let member: Awaited<ReturnType<typeof addMember>>;
  let live: any, test: any, own: any;

  beforeAll(async () => {
    member = await addMember(service, { role: 'member' });
    live = await service.createKey({ name: 'Live' });
    test = await service.createKey({ name: 'Test', type: 'test', permissions: ['usage.read'] });
    own = (await member.api('POST', '/api-keys', { name: 'Own' })).body;
    const at = Date.parse('2027-02-20T08:00:00Z');
    await record([
      { at, keyId: live.id, count: 4, inQuery: true },
      { at, keyId: live.id, status: 429, reason: 'rate_limited', latencyMs: 5 },
      { at, keyId: live.id, status: 500, latencyMs: null },
      { at, keyId: test.id, count: 3 },
    ]);
    await fold();
    await record([{ at, keyId: own.id }]);
  });

  it('names its busiest keys', async () => {
    expect(await get(`/usage?${DAY}&top=2`)).toMatchObject({
      totalRequests: 10,
      topKeys: [
        {
          keyId: live.id,
          name: 'Live',
          environment: 'live',
          requests: 6,
          failed: 2,
          refused: 1,
          rateLimited: 1,
          inQuery: 4,
          averageLatency: 9,
        },
        { name: 'Test', requests: 3 },
      ],
    });
    expect(faultyFields(await service.api('GET', '/usage?period=soon'))).toEqual(['period']);
  });

  it('shows a member, a test key and another account only their own', async () => {
    const seen = (usage: any) => [
      usage.totalRequests,
      ...usage.topKeys.map((key: any) => key.name),
    ];
    const other = await addAccount(service);
    expect(seen((await member.api('GET', `/usage?${DAY}`)).body)).toEqual([1, 'Own']);
    expect(seen(await get(`/usage?${DAY}`, test.key))).toEqual([3, 'Test']);
    expect(seen(await get(`/usage?${DAY}`, other.adminKey))).toEqual([0]);

    expect((await member.api('GET', '/audit-logs')).body.logs).toMatchObject([
      { action: 'key.created', keyName: 'Own' },
    ]);
    expect((await get(`/audit-logs?keyId=${live.id}`, other.adminKey)).logs).toEqual([]);
    const auditor = await addMember(service, { role: 'auditor' });
    for (const [method, path] of [
      ['GET', 'export'],
      ['GET', 'checkpoint'],
      ['POST', 'verify'],
    ] as const) {
      const answers = [
        await member.api(method, `/audit-logs/${path}`),
        await auditor.api(method, `/audit-logs/${path}`),
      ];
      expect(answers.map(({ status }) => status)).toEqual([403, 200]);
    }
  });
});

describe('retention', () => {
  const days = async () =>
    (
      await service.sql(
        `SELECT right(tablename, 4) AS day FROM pg_tables WHERE tablename ~ '^packed_records_' ORDER BY 1`,
      )
    ).map((row) => row.day);
  const verify = async () => (await service.api('POST', '/audit-logs/verify')).body;

  it('drops a day once all of it is past retention, and keeps its usage and the chain', async () => {
    const { id: keyId } = await service.createKey();
    const midnight = Date.parse('2027-02-26T00:00:00Z');
    await record(
      [-2 * HOUR_MS, -30 * MINUTE_MS, -1, 0].map((ms) => ({ keyId, at: midnight + ms })),
    );

    service.clock.set(midnight + 30 * DAY_MS - 1);
    await service.runJob('apply-retention');
    expect(await days()).toEqual(['0225', '0226', '0301', '0327', '0328', '0329', '0330']);
    service.clock.advance(1);
    expect(await service.runJob('apply-retention')).toMatchObject({
      droppedDays: 1,
      postponedDays: 0,
    });

    expect((await get(`/api-keys/${keyId}/audit-logs?action=key.used`)).logs).toMatchObject([
      { timestamp: iso(midnight) },
    ]);
    expect((await get(`/api-keys/${keyId}/usage?period=60d`)).totalRequests).toBe(4);
    expect(
      await get(`/usage?from=${iso(midnight - 10 * MINUTE_MS)}&to=${iso(midnight - 1000)}`),
    ).toMatchObject({
      from: iso(midnight - HOUR_MS),
      to: iso(midnight - 1),
      interval: 'hour',
      totalRequests: 2,
    });
    expect(
      await service.sql(`SELECT min(start) FROM usage_rollups WHERE grain = 'minute'`),
    ).toEqual([{ min: new Date(midnight) }]);
    expect(
      await service.sql('SELECT FROM request_batches WHERE last_at < $1', [iso(midnight)]),
    ).toEqual([]);
    expect(await verify()).toMatchObject({ valid: true });
  });

  it('takes in records that arrive for a dropped day, and waits for a reader rather than block', async () => {
    const { id: keyId } = await service.createKey();
    await record([{ keyId, at: Date.parse('2027-01-05T12:00:00Z') }]);
    await service.app.get(Database).transaction(async (tx) => {
      await tx.query('SELECT FROM request_records LIMIT 1');
      expect(await service.runJob('apply-retention')).toMatchObject({
        droppedDays: 0,
        postponedDays: 1,
      });
    });
    expect(await verify()).toMatchObject({ valid: true });
    expect(await service.runJob('apply-retention')).toMatchObject({ droppedDays: 1 });
    expect([
      (await verify()).valid,
      (await get(`/api-keys/${keyId}/usage?period=365d`)).totalRequests,
    ]).toEqual([true, 1]);
  });

  it('is not mistaken for a partition dropped by hand', async () => {
    await service.sql('DROP TABLE packed_records_20270226');
    expect((await verify()).firstInvalid).toMatchObject({
      reason: 'records_altered',
      records: { from: '2027-02-26T00:00:00.000Z' },
    });
  });
});
