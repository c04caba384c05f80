import { expect, it } from 'vitest';
import { keyRef } from '../../src/audit/record-key.js';
import type { RequestRecord } from '../../src/audit/request-record.js';
import { unprotected } from '../support/audit-trail.js';
import { RequestBatch } from '../../src/audit/request-batch.js';
import { RequestLogStore } from '../../src/audit/request-log.store.js';
import { RecordBufferService } from '../../src/usage/record-buffer.service.js';
import { guardedService } from '../support/guarded-service.js';
import { outcome } from '../support/http-client.js';
import { requestRecord } from '../support/request-record.js';
import { DAY_MS } from '../../src/common/clock.js';
import { RollupStore } from '../../src/usage/rollup.store.js';

const service = guardedService();
const pathsOf = async (keyId: string) =>
  (await service.sql('SELECT path FROM request_records WHERE key_id = $1', [keyId])).map(
    (row) => row.path,
  );

it('writes a batch once however often it is tried, and keeps its text whole', async () => {
  const log = service.app.get(RequestLogStore);
  const record = requestRecord({ keyId: 'retried', path: '/a\tb\n\\N\\.\r日本' });
  const batch = new RequestBatch();
  batch.add(record);
  await log.append(batch);
  await log.append(batch);
  expect(await pathsOf('retried')).toEqual([record.path]);
});

async function append(records: RequestRecord[]) {
  const batch = new RequestBatch();
  for (const record of records) batch.add(record);
  await service.app.get(RequestLogStore).append(batch);
  return batch;
}

it('gives back every field as it was recorded', async () => {
  const texts = ['', '/', '/a/1', '/a/:id', '/é/1', '/😀', '/😁', '/\\N', '/a\t1', '/a\t2', '\\N'];
  const ips = [
    null,
    '',
    '10.0.0.1',
    '010.0.0.1',
    '10.0.0.1/8',
    '10.1',
    '::FFFF:1.2.3.4',
    'unknown',
  ];
  const records = texts
    .flatMap((path) => texts.map((pattern) => ({ path, pattern })))
    .map((route, n) => {
      const pick = <Value>(values: Value[]) => values[n % values.length] as Value;
      return requestRecord({
        ...route,
        ...pick(['a', 'b'].map((id) => ({ keyId: `varied_${id}`, accountId: `acct_${id}` }))),
        userId: pick([null, 'user_a', null]),
        method: pick(['GET', 'POST', 'get', '']),
        status: pick([200, 201, 0, 404, 599]),
        latencyMs: pick([null, 0, 12.25]),
        reason: pick([null, null, 'rate_limited' as const]),
        ip: pick(ips),
        requestId: pick([null, '', 'req_', 'req_a', 'req_req_a', 'other', 'req']),
        inQuery: pick([true, false]),
        count: pick([1, 1, 7]),
      });
    });
  await append(records);
  const stored = await service.sql(`
    SELECT extract(epoch FROM at)::float8 * 1000 AS at, account_id AS "accountId", key_id AS "keyId",
      user_id AS "userId", method, path, pattern, status, latency_ms AS "latencyMs", reason,
      ip_address AS ip, request_id AS "requestId", in_query AS "inQuery", count
    FROM request_records WHERE key_id ^@ 'varied' ORDER BY position`);
  expect(stored).toEqual(records);
});

it('stores a key again when the database has lost its latest writes', async () => {
  const { token } = await append([requestRecord({ keyId: 'restored' })]);
  await unprotected(
    service,
    `DELETE FROM packed_records WHERE batch_id = (SELECT id FROM request_batches WHERE token = '${token}');
     DELETE FROM request_batches WHERE token = '${token}';
     DELETE FROM record_keys WHERE key_id = 'restored'`,
  );
  await append([requestRecord({ keyId: 'restored', path: '/after' })]);
  expect(await pathsOf('restored')).toEqual(['/after']);
});

it('writes no record under a number that stands for another key', async () => {
  const record = requestRecord({ keyId: 'clashing' });
  await service.sql(`INSERT INTO record_keys VALUES ($1, 'acct_other', 'squatter')`, [
    keyRef(record.accountId, record.keyId),
  ]);
  await expect(append([record])).rejects.toThrow('to another key');
  expect(await pathsOf('squatter')).toEqual([]);
});

it('refuses requests while its buffer is full, and loses none of what it holds', async () => {
  const { key } = await service.reader();
  const recorder = service.app.get(RecordBufferService);
  await service.flush();
  await service.sql('ALTER TABLE request_batches ADD CONSTRAINT refuse CHECK (false) NOT VALID');
  let added = 0;
  for (; recorder.hasRoom; added++) void recorder.add(requestRecord({ keyId: 'flood' }));
  const during = [await service.use(key), await service.api('GET', '/api-keys')];
  await service.sql('ALTER TABLE request_batches DROP CONSTRAINT refuse');
  await service.flush();
  expect(during.map(outcome)).toEqual(['503 unavailable', '503 unavailable']);
  expect(outcome(await service.use(key))).toBe('200');
  expect(await pathsOf('flood')).toHaveLength(added);
});

it('moves lastUsedAt of the caller of /verify, and records nothing of it', async () => {
  const caller = await service.createKey({ permissions: ['keys.verify'] });
  await service.api('POST', '/verify', { key: (await service.reader()).key }, caller.key);
  await service.flush();
  expect((await service.api('GET', `/api-keys/${caller.id}`)).body.lastUsedAt).toBe(
    service.clock.in(0),
  );
  expect(await pathsOf(caller.id)).toEqual([]);
});

it('gives the same lastUsedAt before and after a fold, and refusals do not move it', async () => {
  const { id, key } = await service.reader();
  const shown = async () => {
    await service.flush();
    const idle = (await service.api('GET', '/api-keys?unusedDays=1')).body.apiKeys;
    const { lastUsedAt } = (await service.api('GET', `/api-keys/${id}`)).body;
    return { lastUsedAt, idle: idle.some((one) => one.id === id) };
  };
  for (const round of ['first use', 'a use after a fold']) {
    service.clock.advance(2 * DAY_MS);
    expect((await shown()).idle, round).toBe(true);
    await service.use(key);
    const used = { lastUsedAt: service.clock.in(0), idle: false };
    service.clock.advance(5000);
    expect((await service.call('GET', '/api/v1/billing', { key })).status).toBe(403);
    expect(await shown(), round).toEqual(used);
    await service.app.get(RollupStore).rollUp();
    expect(await shown(), round).toEqual(used);
  }
});
