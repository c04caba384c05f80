import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { ArchivePackerService } from '../../src/audit/archive/archive-packer.service.js';
import { FolderStorage } from '../../src/audit/archive/storage/folder-storage.js';
import {
  applyRetention,
  ARCHIVE_ENV,
  failures,
  freshDay,
  filesIn,
  linesOf,
  numbered,
  passRetention,
  sealRecords,
  storedOn,
  verifyArchive,
} from '../support/archive.js';
import { auditVerify, scratchFile, unprotected } from '../support/audit-trail.js';
import { guardedService } from '../support/guarded-service.js';
import { requireProgram } from '../support/programs.js';

const root = fs.mkdtempSync(join(tmpdir(), 'pocketbook archive '));
const url = pathToFileURL(root).href;
const service = guardedService({ env: { ...ARCHIVE_ENV, ARCHIVE_URL: url } });
afterAll(() => fs.rmSync(root, { recursive: true }));
afterEach(() => void vi.restoreAllMocks());

const filesOf = (day: string) => filesIn(join(root, `day=${day}`));
const recordsOf = (day: string) =>
  filesOf(day).flatMap((file) => linesOf(file).map((line) => JSON.parse(line)));
const verify = (day: string) => verifyArchive(service, ['--archive', url, '--day', day]);

/** A day of three seals, and so of three files, that is due to be archived. */
async function dueDay() {
  const day = freshDay(service);
  for (let seal = 0; seal < 3; seal++) await sealRecords(service, numbered(1000));
  passRetention(service);
  return day;
}

/** Runs `step` once the nth file from now has been written. */
function afterWrite(nth: number, step: (path: string) => unknown) {
  vi.restoreAllMocks();
  const { write } = FolderStorage.prototype;
  let count = 0;
  return vi.spyOn(FolderStorage.prototype, 'write').mockImplementation(async function (
    this: FolderStorage,
    path,
    content,
  ) {
    await write.call(this, path, content);
    if (++count === nth) await step(join(root, path));
  });
}

beforeAll(() => void (service.app.get(ArchivePackerService).fileCharacters = 100_000));

describe('an archived day', () => {
  let day: string;
  let stored: number;
  let run: any;
  let key: any;
  let customer: any;

  beforeAll(async () => {
    day = freshDay(service);
    key = await service.reader();
    await service.use(key.key);
    await service.call('GET', '/api/v1/users', { key: key.key });
    const asked = { key: key.key, method: 'POST', path: '/paid', cost: 1 };
    const { receipt } = (await service.api('POST', '/verify', asked)).body;
    await service.api('POST', '/usage/outcomes', {
      outcomes: [{ receipt, status: 502, latencyMs: 7.5 }],
    });
    const { body } = await service.api('POST', '/accounts', {
      name: 'Acme',
      ownerEmail: 'a@acme.test',
    });
    const made = (
      await service.call('POST', '/api/v1/api-keys', {
        key: service.adminKey,
        headers: { 'pocketbook-account': body.id },
        body: { permissions: ['audit.read'] },
      })
    ).body;
    customer = { accountId: body.id, keyId: made.id, key: made.key };
    await sealRecords(service, numbered(4, { ...customer, path: '/of-the-customer' }));
    stored = await storedOn(service, day);
    passRetention(service);
    run = await applyRetention(service);
  });

  it('is dropped, and is in the job’s result and the operator’s trail', async () => {
    const bytes = filesOf(day).reduce((sum, file) => sum + fs.statSync(file).size, 0);
    expect(run).toMatchObject({
      lastStatus: 'ok',
      lastResult: { archivedRecords: stored, archivedBytes: bytes, postponedDays: 0 },
    });
    expect(await storedOn(service, day)).toBe(0);
    expect(
      (await service.api('GET', '/audit-logs?action=requests.archived')).body.logs,
    ).toMatchObject([
      { subject: day, changes: { after: { url, files: 2, records: stored, bytes } } },
    ]);
    expect((await service.api('POST', '/audit-logs/verify')).body.valid).toBe(true);
    expect(
      await service.sql('SELECT FROM archive_files UNION ALL SELECT FROM archive_lease'),
    ).toEqual([]);
  });

  it('keeps refusals, the scopes that admitted a request and reported outcomes', () => {
    expect(recordsOf(day).filter((record) => record.key_id === key.id)).toMatchObject([
      { path: '/api/v1/transactions', status: 200, need: { used: ['transactions.read'] } },
      { path: '/api/v1/users', status: 403, reason: expect.any(String), need: null },
      { path: '/paid', status: 200, reported_status: 502, reported_latency_ms: 7.5 },
    ]);
  });

  it('is read by DuckDB as it is, with the manual’s queries', (context) => {
    const duckdb = requireProgram(context, 'duckdb');
    const manual = fs.readFileSync(new URL('../../docs/archive.md', import.meta.url), 'utf8');
    const query = /```sql\n(SELECT[^`]*read_json[^`]*)```/.exec(manual)![1]!;
    const offline = 'SET autoinstall_known_extensions = false;';
    const ask = (sql: string) =>
      JSON.parse(execFileSync(duckdb, ['-json', '-c', offline + sql]).toString());
    const created = recordsOf(day).filter(({ status }) => status === 201).length;
    expect(ask(query.replace('/var/lib/pocketbook-archive', root))).toEqual([
      {
        day,
        status: 200,
        requests: expect.toSatisfy((sum) => Number(sum) === stored - 2 - created),
      },
      { day, status: 201, requests: expect.toSatisfy((sum) => Number(sum) === created) },
      { day, status: 403, requests: expect.toSatisfy((sum) => Number(sum) === 1) },
      { day, status: 502, requests: expect.toSatisfy((sum) => Number(sum) === 1) },
    ]);
    expect(ask(`SELECT count(*) AS lines FROM read_json('${root}/**/*')`)).toEqual([
      { lines: stored },
    ]);
    const view = /CREATE VIEW[^`]*/.exec(manual)![0].replace('/var/lib/pocketbook-archive', root);
    expect(
      ask(`${view} SELECT account, need.used[1] AS scope, hour(requested_at) AS hour
        FROM request_records WHERE path = '/api/v1/transactions'`),
    ).toEqual([{ account: expect.stringMatching(/^acct_/), scope: 'transactions.read', hour: 10 }]);
  });

  it('keeps each account in a folder that verifies without the others', async () => {
    const folder = `day=${day}/account=${customer.accountId}`;
    const own = filesIn(join(root, folder)).flatMap(linesOf);
    expect(own.map((line) => JSON.parse(line).path)).toEqual(Array(4).fill('/of-the-customer'));

    const handed = dirname(await scratchFile(''));
    fs.cpSync(join(root, folder), join(handed, folder), { recursive: true });
    for (const place of [handed, url]) {
      expect(await verifyArchive(service, ['--archive', place], customer.key)).toMatchObject({
        status: 0,
        archive: { days: 1, files: 1, records: 4 },
      });
    }
    const trail = await service.api('GET', '/audit-logs/export', undefined, customer.key);
    expect(trail.body).not.toMatch(/requests\.archived|file:/);
  });

  it('takes records that arrive after it was dropped', async () => {
    const before = filesOf(day);
    const { records } = (await verify(day)).archive;
    await sealRecords(service, [{ at: Date.parse(`${day}T23:59:59.999Z`), path: '/late' }]);
    expect((await applyRetention(service)).lastResult).toMatchObject({ archivedRecords: 1 });
    expect(filesOf(day)).toEqual(expect.arrayContaining(before));
    expect(await verify(day)).toMatchObject({
      status: 0,
      archive: { days: 1, files: 2, records: records + 1 },
    });
  });
});

it('archives any text and number as it was sealed', async () => {
  const day = freshDay(service);
  const text = fc
    .oneof(fc.string({ unit: 'binary' }), fc.string())
    .filter((t) => !t.includes('\0'));
  const records = fc.sample(
    fc.record({
      at: fc.nat(3_600_000).map((ms) => service.clock.now().getTime() + ms),
      method: text,
      path: text,
      pattern: text,
      ip: fc.option(text),
      latencyMs: fc.option(fc.double({ min: 0, max: 1e8, noNaN: true })),
      inQuery: fc.boolean(),
      requestId: fc.constantFrom(null, 'req_test'),
    }),
    { seed: 19, numRuns: 2500 },
  );
  await sealRecords(service, records);
  passRetention(service);
  expect((await applyRetention(service)).lastError).toBeNull();
  expect(recordsOf(day).map(({ path }) => path)).toEqual(records.map(({ path }) => path));
  expect(await verify(day)).toMatchObject({ status: 0, archive: { files: 3, records: 2500 } });
});

it('archives the rows that 1.0 writes beside packed ones, over many batches and seals', async () => {
  const day = freshDay(service);
  await service.sql('SELECT ensure_request_partition($1)', [day]);
  await service.sql(
    `WITH batches AS (
      INSERT INTO request_batches (token, first_at, last_at, records)
      SELECT gen_random_uuid(), at, at, 1 FROM generate_series(1, 2100) n,
        LATERAL (SELECT $1::timestamptz + n * interval '1001 microseconds' AS at) times
      RETURNING id, first_at)
    INSERT INTO wide_records (at, batch_id, position, count, latency_ms, status, in_query,
      account_id, key_id, method, path, pattern)
    SELECT first_at, batches.id, 0, 3, 0.1, 429, true, account_id, k.id, 'GET', '/old', '/old'
    FROM batches, (SELECT id, account_id FROM api_keys ORDER BY created_at LIMIT 1) k`,
    [`${day}T00:00:00Z`],
  );
  for (let seal = 0; seal < 21; seal++) await sealRecords(service, [{ keyId: 'apikey_unknown' }]);
  passRetention(service);
  expect((await applyRetention(service)).lastError).toBeNull();
  expect(recordsOf(day)).toContainEqual(
    expect.objectContaining({ requested_at: `${day}T00:00:00.001001Z`, count: 3, need: null }),
  );
  expect(await verify(day)).toMatchObject({ status: 0, archive: { records: 2121 } });
});

describe('audit verify', () => {
  let day: string;
  let exported: string;
  beforeAll(async () => {
    day = await dueDay();
    await applyRetention(service);
    exported = (await service.api('GET', '/audit-logs/export')).body;
  });
  const check = async (...words: string[]) => auditVerify(await scratchFile(exported), ...words);

  /** As a forger would, who also puts the new hash in the file's name. */
  function replace(file: string, content: Buffer) {
    fs.rmSync(file);
    fs.writeFileSync(
      file.replace(/\w{16}(?=\.jsonl)/, hash('sha256', content).slice(0, 16)),
      content,
    );
  }
  const rewrite = (file: string, change: (lines: string[]) => string[]) =>
    replace(file, gzipSync(`${change(linesOf(file)).join('\n')}\n`));
  const edit = (from: string, to: string) => (a: string) =>
    rewrite(a, (lines) => lines.with(5, lines[5]!.replace(from, to)));

  it('passes an untouched archive', async () => {
    expect(await check('--archive', root, '--day', day)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/The archive matches it: 3,000 records of 1 day, in 3 files/),
    });
  });

  it.for<[string, (a: string, b: string, c: string) => void, RegExp]>([
    ['a changed line', edit('"status":200', '"status":404'), /differ from their seal/],
    ['a changed outcome', edit('"reported_status":null', '"reported_status":500'), /not the ones/],
    ['a removed line', (a) => rewrite(a, (l) => l.slice(1)), /differ from their seal/],
    ['a removed last line', (_a, _b, c) => rewrite(c, (l) => l.slice(0, -1)), /lack some/],
    ['an added line', (a) => rewrite(a, (l) => [...l, l[0]!]), /differ from their seal/],
    [
      'swapped lines',
      (a) => rewrite(a, ([x, y, ...l]) => [y!, x!, ...l]),
      /differ from their seal/,
    ],
    ['a line that is no record', (a) => rewrite(a, (l) => [...l, 'null']), /edited/],
    ['a truncated file', (a) => replace(a, fs.readFileSync(a).subarray(0, -9)), /cut short/],
    ['bytes after a file’s end', (a) => fs.appendFileSync(a, Buffer.alloc(4)), /edited/],
    ['a removed file', (_a, b) => fs.rmSync(b), /number 2, but/],
    ['a removed day', (a) => fs.rmSync(join(a, '../..'), { recursive: true }), /number 0, but/],
    ['a doubled file', (a) => fs.cpSync(a, a.replace('-000000-', '-000001-')), /number 4, but/],
    ['a file of another name', (a) => fs.cpSync(a, join(a, '../more.jsonl.gz')), /not vouch/],
    ['a file beside the accounts', (a) => fs.cpSync(a, join(a, '../..', basename(a))), /not vouch/],
    ['an added day', (a) => fs.cpSync(a, a.replace(/day=2027/, 'day=2026')), /not vouch/],
    [
      'swapped files',
      (a, b) => {
        const [first, second] = [fs.readFileSync(a), fs.readFileSync(b)];
        replace(a, second);
        replace(b, first);
      },
      /differ from their seal/,
    ],
  ])('fails %s', async ([, forge, message]) => {
    const copy = dirname(await scratchFile(''));
    fs.cpSync(root, copy, { recursive: true });
    forge(...(filesIn(join(copy, `day=${day}`)) as [string, string, string]));
    const { status, stdout } = await check('--archive', copy, '--json');
    expect({ status, ...JSON.parse(stdout) }).toMatchObject({
      status: 1,
      valid: false,
      firstInvalid: { reason: 'records_altered', message: expect.stringMatching(message) },
    });
  });

  it.for<[string[], RegExp]>([
    [['--archive', join(root, 'nowhere')], /Cannot list .*nowhere/],
    [['--archive', 'https://example.com'], /--archive must be/],
    [['--archive', root, '--day', '2020-01'], /shows no archived day in 2020-01/],
    [['--day', '2027-03-01'], /--day needs --archive/],
  ])('gives no verdict for %j', async ([words, message]) => {
    expect(await check(...words)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

describe('a day is kept, and later archived whole,', () => {
  // The last test's own calls left records, whose day would otherwise be archived first.
  beforeEach(async () => {
    await service.flush();
    passRetention(service);
    await service.runJob('apply-retention');
  });

  async function expectKept(day: string, reason: string, message: RegExp) {
    const before = await failures(service, reason);
    const stored = await storedOn(service, day);
    const run = await applyRetention(service);
    expect(run).toMatchObject({ lastStatus: 'failed', lastError: expect.stringMatching(message) });
    expect(run.lastResult.postponedDays).toBeGreaterThan(0);
    expect(await storedOn(service, day)).toBeGreaterThanOrEqual(stored);
    expect(await failures(service, reason)).toBe(before + 1);
    expect(service.logs.findLast((line) => line.includes('"reason"'))).toContain(day);
  }
  async function expectArchived(day: string, records = 3000) {
    expect(await applyRetention(service)).toMatchObject({ lastResult: { postponedDays: 0 } });
    expect([await storedOn(service, day), recordsOf(day).length]).toEqual([0, records]);
    expect(await verify(day)).toMatchObject({ status: 0, archive: { records } });
    expect(filesIn(root).filter((file) => !file.endsWith('.jsonl.gz'))).toEqual([]);
  }
  const late = (day: string) => sealRecords(service, [{ at: Date.parse(`${day}T12:00:00Z`) }]);

  it.runIf(fs.existsSync('/dev/full'))('when the disk is full', async () => {
    const day = await dueDay();
    const { write } = FolderStorage.prototype;
    vi.spyOn(FolderStorage.prototype, 'write').mockImplementationOnce(function (
      this: FolderStorage,
      path,
      content,
    ) {
      fs.symlinkSync('/dev/full', join(root, `.${basename(path)}.partial`));
      return write.call(this, path, content);
    });
    await expectKept(day, 'storage', /is kept\. Cannot write .*ENOSPC/);
    await expectArchived(day);
  });

  it('when a file reads back otherwise, and the files before it are not written again', async () => {
    const day = await dueDay();
    afterWrite(2, (file) => fs.truncateSync(file, 10));
    await expectKept(day, 'storage', /read back with other content/);
    const writes = afterWrite(0, () => undefined);
    await expectArchived(day);
    expect(writes).toHaveBeenCalledTimes(2);
  });

  it('when a failed run left a file whose records have grown since', async () => {
    const day = freshDay(service);
    await sealRecords(service, numbered(5));
    passRetention(service);
    afterWrite(1, () => Promise.reject(new Error('The answer was lost.')));
    await expectKept(day, 'other', /answer was lost/);
    await late(day);
    await expectArchived(day, 6);
  });

  it('when a file of an earlier run was damaged meanwhile', async () => {
    const day = await dueDay();
    afterWrite(3, () => Promise.reject(new Error('The answer was lost.')));
    await applyRetention(service);
    const [first] = filesOf(day);
    fs.writeFileSync(first!, fs.readFileSync(first!).reverse());
    await expectKept(day, 'storage', /is gone or has changed/);
    await expectArchived(day);
  });

  it('when a record arrives while it is being archived', async () => {
    const day = await dueDay();
    const { list } = FolderStorage.prototype;
    vi.spyOn(FolderStorage.prototype, 'list').mockImplementationOnce(async function* (
      this: FolderStorage,
      prefix,
    ) {
      await late(day);
      yield* list.call(this, prefix);
    });
    expect((await applyRetention(service)).lastResult).toMatchObject({
      postponedDays: 1,
      failed: 0,
    });
    await expectArchived(day, 3001);
  });

  it('when a copy of the database has written to its folder', async () => {
    const day = await dueDay();
    let foreign = '';
    afterWrite(3, (file) => fs.cpSync(file, (foreign = file.replace('-000000-', '-000007-'))));
    await expectKept(day, 'foreign_file', /did not write .*-000007-/);
    fs.rmSync(foreign);
    await expectArchived(day);
  });

  it('while another replica is at it', async () => {
    const day = await dueDay();
    const replica = await service.replica();
    let meanwhile: any;
    const writes = afterWrite(1, async () => (meanwhile = await applyRetention(replica)));
    await expectArchived(day);
    // Or the record of its call could arrive during the next test, and be archived first.
    await replica.flush();
    expect(meanwhile).toMatchObject({ lastStatus: 'ok', lastResult: { droppedDays: 0 } });
    expect(writes).toHaveBeenCalledTimes(3);
  });

  it('when its run has lost the lease', async () => {
    const day = await dueDay();
    afterWrite(1, () => service.sql('UPDATE archive_lease SET holder = gen_random_uuid()'));
    await expectKept(day, 'other', /another took over/);
    await service.sql('DELETE FROM archive_lease');
    await expectArchived(day);
  });

  it.for<[string, string, RegExp]>([
    ['edited', 'UPDATE $records SET status = 404 WHERE position = 7', /differ from their seal/],
    ['deleted', 'DELETE FROM $records WHERE position = 7', /differ from their seal/],
    [
      'deleted with their manifests',
      'DELETE FROM $records; DELETE FROM seal_manifests WHERE day = $day',
      /manifest of entry/,
    ],
    [
      'joined by one without a seal',
      `CREATE TEMP TABLE stray ON COMMIT DROP AS SELECT * FROM $records LIMIT 1;
       UPDATE stray SET batch_id = -1; INSERT INTO $records TABLE stray`,
      /3001 records, but its seals cover only 3000/,
    ],
  ])('when records were %s, while later days go', async ([, forgery, message]) => {
    const day = await dueDay();
    const table = `packed_records_${day.replaceAll('-', '')}`;
    const change = (sql: string) =>
      unprotected(service, sql.replaceAll('$records', table).replaceAll('$day', `'${day}'`));
    await change(`CREATE TABLE backup AS TABLE $records; CREATE TABLE manifests AS TABLE seal_manifests;
      INSERT INTO request_corrections VALUES ($day::date + time '12:00', 1, 500, true, 'r', 'a', 'k');
      ${forgery}`);
    const next = freshDay(service);
    await sealRecords(service, numbered(1));
    passRetention(service);

    await expectKept(day, 'records_altered', message);
    expect([await storedOn(service, next), recordsOf(next).length]).toEqual([0, 1]);
    expect(await service.sql('SELECT FROM request_corrections')).toHaveLength(1);

    await change(`DELETE FROM $records; INSERT INTO $records TABLE backup;
      INSERT INTO seal_manifests SELECT * FROM manifests WHERE day = $day ON CONFLICT DO NOTHING;
      DROP TABLE backup, manifests`);
    await expectArchived(day);
  });

  it('and a recommendation counts its requests once, although later days went', async () => {
    const day = freshDay(service);
    const { id: keyId } = await service.reader();
    await sealRecords(service, numbered(3, { keyId }));
    const table = `packed_records_${day.replaceAll('-', '')}`;
    const setStatus = (status: string) =>
      unprotected(service, `UPDATE ${table} SET status = ${status} WHERE path = '/items/0'`);
    await setStatus('404');
    const next = freshDay(service);
    await sealRecords(service, numbered(2, { keyId }));
    passRetention(service);

    await expectKept(day, 'records_altered', /differ from their seal/);
    expect(await storedOn(service, next)).toBe(0);
    expect((await service.api('GET', `/api-keys/${keyId}/recommendation`)).body.requests).toBe(5);

    await setStatus('NULL');
    expect(await applyRetention(service)).toMatchObject({ lastResult: { postponedDays: 0 } });
  });
});
