import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { entryHash } from '../../src/audit/chain/chain-lines.js';
import {
  ChangeAudited,
  AuditedTransactionService,
} from '../../src/audit/audited-transaction.service.js';
import { systemActor } from '../../src/common/access/caller.js';
import { DAY_MS, MINUTE_MS } from '../../src/common/clock.js';
import { Events } from '../../src/database/events.js';
import { saveTrail, unprotected } from '../support/audit-trail.js';
import { guardedService } from '../support/guarded-service.js';
import { faultyFields, outcome } from '../support/http-client.js';

const service = guardedService();
const verify = async (body?: object) =>
  (await service.api('POST', '/audit-logs/verify', body)).body;
const found = async (body?: object) => {
  const { valid, firstInvalid } = await verify(body);
  return valid ? 'valid' : `${firstInvalid.reason} ${firstInvalid.sequence}`;
};
const tamper = (statements: string) => unprotected(service, statements);
const seal = () => service.flush().then(() => service.runJob('seal-audit'));
const chain = async () =>
  (await service.api('GET', '/audit-logs/export')).body
    .trim()
    .split('\n')
    .map((line: string) => JSON.parse(line))
    .filter((line: any) => line.type === 'entry');

const announced: string[] = [];
let key: any;
let entries: any[];
let head: number;
let restore: () => Promise<unknown>;

beforeAll(async () => {
  service.app.get(Events).subscribe(ChangeAudited, async (event) => {
    announced.push(...event.entries.map(({ action }) => action));
  });
  key = await service.reader({
    name: '日本 "é" \\ 😀',
    metadata: { b: 1e-7, a: [0.1, null], 10: {} },
  });
  for (const name of ['One', 'Two', 'Three']) {
    service.clock.advance(MINUTE_MS);
    await service.api('PATCH', `/api-keys/${key.id}`, { name });
    await service.api('GET', `/transactions/${name}`, undefined, key.key);
    await service.flush();
  }
  await seal();
  entries = await chain();
  head = entries.length;
  restore = await saveTrail(service);
});
afterEach(() => restore());

it('verifies an untouched trail, with or without its request records', async () => {
  expect(await verify()).toMatchObject({
    valid: true,
    checked: head,
    firstInvalid: null,
    checkedRecords: 7,
    checkpoint: { sequence: head, hash: entries.at(-1).hash },
  });
  expect(await verify({ records: false })).toMatchObject({
    valid: true,
    checked: head,
    checkedRecords: null,
  });
  expect((await verify({ from: '2027-03-02' })).checkedRecords).toBe(0);
  expect(
    faultyFields(
      await service.api('POST', '/audit-logs/verify', { from: '2027-03-02', to: '2027-03-01' }),
    ),
  ).toEqual(['to']);
});

it('keeps seals out of lists and announcements', async () => {
  const { logs } = (await service.api('GET', '/audit-logs')).body;
  expect(entries.at(-1)).toMatchObject({
    action: 'requests.sealed',
    subject: '2027-03-01',
    changes: { after: { records: 7 } },
  });
  expect(logs.map((log: any) => log.sequence)).toEqual(
    entries.slice(0, -1).map((entry) => entry.sequence),
  );
  expect(announced).toEqual(['key.created', 'key.updated', 'key.updated', 'key.updated']);
});

it("filters and pages the account's changes, with names beside ids", async () => {
  const list = async (query: string) => (await service.api('GET', `/audit-logs?${query}`)).body;
  const query = `keyId=${key.id}&userId=${key.ownerId}&action=Key.Updated&order=desc&limit=2`;
  const first = await list(query);
  const second = await list(`${query}&cursor=${first.nextCursor}`);
  expect([...first.logs, ...second.logs].map((log) => log.changes.after.name)).toEqual([
    'Three',
    'Two',
    'One',
  ]);
  expect(second).toMatchObject({
    nextCursor: null,
    logs: [{ keyName: 'Three', userName: expect.any(String) }],
  });
  expect((await list('userId=user_nobody')).logs).toEqual([]);
  expect(faultyFields(await service.api('GET', '/audit-logs?action=key.used'))).toEqual(['action']);
});

it.each([
  `UPDATE audit_entries SET action = 'key.created'`,
  'DELETE FROM audit_entries',
  'TRUNCATE audit_entries',
  'UPDATE audit_checkpoints SET sequence = 1',
  'DELETE FROM audit_checkpoints',
  'TRUNCATE audit_checkpoints',
  'UPDATE request_records SET status = 500',
  'DELETE FROM request_records',
  'UPDATE packed_records SET status = 500',
  'DELETE FROM packed_records_20270301',
  'TRUNCATE packed_records',
  'TRUNCATE packed_records_20270301',
  `UPDATE record_keys SET key_id = 'apikey_other'`,
  'DELETE FROM record_keys',
  'TRUNCATE record_keys',
])('has the database refuse %s', async (statement) => {
  await expect(service.sql(statement)).rejects.toThrow('append-only');
});

describe('with the protection lifted', () => {
  const copyOf = (id: number, as: number) =>
    `INSERT INTO audit_entries SELECT (json_populate_record(e, '{"id": ${as}}')).* FROM audit_entries e WHERE id = ${id}`;

  it.each([
    `at = at + interval '1 millisecond'`,
    `at = 'infinity'`,
    `action = 'key.revoked'`,
    `key_id = 'apikey_other'`,
    `subject = ''`,
    `user_id = 'user_other'`,
    `actor_key_id = 'apikey_other'`,
    `ip_address = '203.0.113.9'`,
    `request_id = 'req_other'`,
    `changes = '{"before": null, "after": null}'`,
    `previous_hash = hash`,
    `hash = previous_hash`,
    `mac = hash`,
  ])('locates an entry edited to %s', async (edit) => {
    await tamper(`UPDATE audit_entries SET ${edit} WHERE id = 4`);
    expect(await verify()).toMatchObject({
      valid: false,
      checked: 3,
      firstInvalid: { sequence: 4, reason: 'entry_altered' },
      checkpoint: null,
    });
  });

  it.each([
    ['the first entry deleted', 'DELETE FROM audit_entries WHERE id = 1', 'entry_missing 1'],
    ['an entry deleted', 'DELETE FROM audit_entries WHERE id = 3', 'entry_missing 3'],
    ['the newest entries deleted', 'DELETE FROM audit_entries WHERE id > 4', 'entry_missing 5'],
    ['everything deleted', 'TRUNCATE audit_entries, audit_checkpoints', 'entry_missing 1'],
    [
      'two entries swapped',
      'UPDATE audit_entries SET id = -id WHERE id IN (3, 4); UPDATE audit_entries SET id = 7 + id WHERE id < 0',
      'entry_altered 3',
    ],
    ['an entry inserted at the start', copyOf(1, 0), 'entry_misplaced 1'],
    [
      'an entry inserted in the middle',
      `UPDATE audit_entries SET id = -id WHERE id > 3; UPDATE audit_entries SET id = 1 - id WHERE id < 0; ${copyOf(3, 4)}`,
      'entry_altered 4',
    ],
    ['a checkpoint edited', 'UPDATE audit_checkpoints SET sequence = 2', 'bad_signature 2'],
  ])('locates %s', async (_, statements, fault) => {
    await tamper(statements);
    expect(await found({ records: false })).toBe(fault);
  });

  it('locates a forged entry whose hash is right, and signs nothing after it', async () => {
    const { hash: previousHash, ...last } = entries.at(-1);
    const hash = entryHash({ ...last, sequence: head + 1, previousHash });
    await tamper(`${copyOf(head, head + 1)};
      UPDATE audit_entries SET previous_hash = hash, hash = '\\x${hash}' WHERE id = ${head + 1}`);
    expect((await verify()).firstInvalid).toMatchObject({
      sequence: head + 1,
      message: expect.stringContaining('MASTER_KEY'),
    });
    expect(await seal()).toMatchObject({ checkpoints: 0, failed: 1 });
    expect((await service.api('GET', '/audit-logs/checkpoint')).body.sequence).toBe(head);
  });

  it('finds a cut that was written over', async () => {
    await tamper(`DELETE FROM audit_entries WHERE id = ${head}`);
    expect(await service.runJob('seal-audit')).toMatchObject({ checkpoints: 0, failed: 1 });
    await service.createKey();
    expect(await found()).toBe(`checkpoint_mismatch ${head}`);
  });

  it('notices a cut in the run whose own seal writes over it', async () => {
    await service.api('GET', '/transactions', undefined, key.key);
    await tamper(`DELETE FROM audit_entries WHERE id = ${head}`);
    expect(await seal()).toMatchObject({ checkpoints: 0, failed: 1 });
  });

  it('finds a cut that took the checkpoints too only against one kept elsewhere', async () => {
    const checkpoint = (await service.api('GET', '/audit-logs/checkpoint')).body;
    expect(await found({ checkpoint })).toBe('valid');
    await tamper('DELETE FROM audit_entries WHERE id > 4; DELETE FROM audit_checkpoints');
    expect(await found({ records: false })).toBe('valid');
    expect(await found({ records: false, checkpoint })).toBe('entry_missing 5');
    const miscopied = { checkpoint: { ...checkpoint, sequence: 4 } };
    expect(faultyFields(await service.api('POST', '/audit-logs/verify', miscopied))).toEqual([
      'checkpoint',
    ]);
  });

  const TWO = `path = '/api/v1/transactions/Two'`;
  const copyOfRecord = (fields: object) =>
    `INSERT INTO packed_records SELECT (json_populate_record(r, '${JSON.stringify(fields)}')).* FROM packed_records r WHERE ${TWO}`;

  it.each([
    ...[
      `at = at + interval '1 microsecond'`,
      'position = position + 1',
      'count = 2',
      'latency_ms = NULL',
      'status = 500',
      'in_query = true',
      'key_ref = 1',
      `user_id = ''`,
      `method = 'PUT'`,
      `path = '/other'`,
      'pattern_shared = 1',
      `pattern_rest = '/other'`,
      `reason = 'rate_limited'`,
      `ipv4 = '203.0.113.9'`,
      'request_id_rest = NULL',
      'batch_id = 999',
    ].map((edit) => `UPDATE packed_records SET ${edit} WHERE ${TWO}`),
    `DELETE FROM packed_records WHERE ${TWO}`,
    copyOfRecord({}),
    copyOfRecord({ position: 5000 }),
  ])('locates a sealed request record after %s', async (statement) => {
    const [{ batch_id: batch }] = await service.sql(
      `SELECT batch_id FROM request_records WHERE ${TWO}`,
    );
    await tamper(statement);
    const at = '2027-03-01T10:02:00.000Z';
    expect((await verify()).firstInvalid).toMatchObject({
      reason: 'records_altered',
      sequence: head,
      records: { batch, from: at, to: at },
    });
  });

  it.each([
    `UPDATE record_keys SET key_id = 'apikey_other'`,
    `UPDATE record_keys SET account_id = 'acct_other'`,
    'UPDATE record_keys SET ref = ref # 1',
    'DELETE FROM record_keys',
  ])('finds records whose key was changed by %s', async (statement) => {
    await tamper(`${statement} WHERE key_id = '${key.id}'`);
    expect(await found()).toMatch(/^records_altered /);
  });

  it('locates request records that no seal covers', async () => {
    const at = '2027-03-01T03:00:00.000Z';
    await tamper(copyOfRecord({ batch_id: 999, at }));
    expect((await verify()).firstInvalid).toMatchObject({
      sequence: null,
      records: { batch: '999', from: at, to: at },
    });
  });

  it.each([
    'DELETE FROM seal_manifests; DELETE FROM packed_records',
    `UPDATE seal_manifests SET manifest = split_part(manifest, E'\\n', 1)`,
    `DELETE FROM packed_records; UPDATE request_horizon SET kept_from = '2027-03-02'`,
  ])('finds records hidden by %s', async (statements) => {
    await tamper(statements);
    expect(await found()).toBe(`records_altered ${head}`);
  });
});

it('stays one chain under bulk changes, concurrent changes and two sealing replicas', async () => {
  const replica = await service.replica();
  service.clock.advance(DAY_MS);
  const bulk = service.app
    .get(AuditedTransactionService)
    .run(systemActor(entries[0].accountId), async ({ audit }) => {
      for (let n = 0; n < 2100; n++) {
        audit({
          action: 'key.imported',
          changes: { before: null, after: { n, at: new Date(n), gone: undefined } },
        });
      }
    });
  const answers = await Promise.all(
    [service, replica, service, replica].map(async (one) => {
      await one.createKey();
      await one.use(key.key);
      await one.flush();
      await one.runJob('seal-audit');
      return one.api('POST', '/audit-logs/verify');
    }),
  );
  await bulk;
  await replica.flush();
  expect(answers.map((answer) => [outcome(answer), answer.body.firstInvalid])).toEqual(
    Array(4).fill(['200', null]),
  );
  await seal();
  const [{ stored }] = await service.sql('SELECT count(*)::int AS stored FROM request_records');
  const [{ last }] = await service.sql('SELECT max(id)::int AS last FROM audit_entries');
  expect(await verify()).toMatchObject({ valid: true, checked: last, checkedRecords: stored });
  expect(last).toBeGreaterThan(head + 2104);
  expect(await service.sql('SELECT sequence::int FROM audit_checkpoints ORDER BY day')).toEqual([
    { sequence: head },
    { sequence: last },
  ]);
});
