import { createHash, createHmac, createPublicKey, verify } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { ChainKeysService } from '../../src/audit/chain/chain-keys.service.js';
import { entryHash } from '../../src/audit/chain/chain-lines.js';
import { SealStore } from '../../src/audit/seals/seal.store.js';
import { DAY_MS } from '../../src/common/clock.js';
import { Vault } from '../../src/config/vault.js';
import { Database } from '../../src/database/database.js';
import { RecordBufferService } from '../../src/usage/record-buffer.service.js';
import { auditVerify, saveTrail, scratchFile, unprotected } from '../support/audit-trail.js';
import { guardedService } from '../support/guarded-service.js';
import { faultyFields, outcome } from '../support/http-client.js';
import { requestRecord } from '../support/request-record.js';

const service = guardedService();
const download = async (query = '') =>
  (await service.api('GET', `/audit-logs/export?${query}`)).body as string;
const parsed = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const joined = (lines: object[]) => lines.map((line) => JSON.stringify(line)).join('\n');
const check = async (content: string | Buffer, ...words: string[]) =>
  auditVerify(await scratchFile(content), ...words);
const judge = async (content: string | Buffer, ...words: string[]) => {
  const { status, stdout } = await check(content, '--json', ...words);
  const fault = JSON.parse(stdout).firstInvalid;
  return fault ? `${status} ${fault.reason} ${fault.sequence} on line ${fault.line}` : `${status}`;
};
const sha256 = (content: string | Buffer) => createHash('sha256').update(content).digest('hex');

let text: string;
/** Six entries, a checkpoint and the last line. */
let lines: any[];
let checkpoint: any;

beforeAll(async () => {
  while ((await service.api('GET', '/audit-logs')).body.logs.length < 6) {
    service.clock.advance(DAY_MS);
    await service.createKey({ name: 'Zoë 日本 \u2028 😀' });
  }
  checkpoint = (await service.api('GET', '/audit-logs/checkpoint')).body;
  text = await download();
  lines = parsed(text);
});

describe('an export', () => {
  it('is a download that verifies offline, and says whose key was trusted', async () => {
    const { headers } = await service.api('GET', '/audit-logs/export');
    expect([headers['content-type'], headers['content-disposition']]).toEqual([
      'application/x-ndjson; charset=utf-8',
      `attachment; filename="audit-${checkpoint.accountId}.jsonl"`,
    ]);
    expect(lines.map((line) => line.type)).toEqual([
      ...Array(6).fill('entry'),
      'checkpoint',
      'end',
    ]);
    expect(await check(text)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Valid: 6 entries.*from the file itself/s),
    });
    const { stdout } = await check(text, '--json', `--public-key=${checkpoint.publicKey}`);
    expect(JSON.parse(stdout)).toMatchObject({
      valid: true,
      checked: 6,
      firstInvalid: null,
      keyTrusted: true,
    });
  });

  it('verifies however it was saved', async () => {
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`;
    const reordered = joined(
      lines.map((line) => Object.fromEntries(Object.entries(line).reverse())),
    );
    const utf16 = () => Buffer.from(windows, 'utf16le');
    for (const saved of [
      windows,
      utf16(),
      utf16().swap16(),
      Buffer.from(text, 'utf16le'),
      reordered,
    ]) {
      expect(await judge(saved)).toBe('0');
    }
    const legacy = Buffer.from(text.replace(/[\u0100-\uffff]/g, '?'), 'latin1');
    expect(await check(legacy)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('not all UTF-8'),
    });
  });

  it('prints nothing from a file that a terminal would obey', async () => {
    const forged = joined([{ ...lines[0], accountId: 'a\x1b[2Jb\u202ec\u2028d' }]);
    const kept = await scratchFile(JSON.stringify(checkpoint));
    expect((await check(forged, '--checkpoint', kept)).stderr).toContain('account a [2Jb c d,');
  });

  it('covers a period, also an empty one', async () => {
    const period = await download(`from=${lines[3].timestamp}&to=${lines[4].timestamp}`);
    expect(parsed(period).map((line) => line.sequence)).toEqual([4, 5, undefined]);
    expect([await judge(period), await judge(await download('to=2020-01-01'))]).toEqual(['0', '0']);
    expect(
      faultyFields(await service.api('GET', '/audit-logs/export?from=2027-02-02&to=2027-02-01')),
    ).toEqual(['to']);
    const kept = await scratchFile(JSON.stringify(checkpoint));
    expect(await check(period, '--checkpoint', kept)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('does not reach entry 6'),
    });
  });

  it.each<[string, (lines: any[]) => object[], string]>([
    ['an edit', (all) => all.with(2, { ...all[2], userId: 'user_x' }), 'entry_altered 3 on line 3'],
    [
      'an added field',
      (all) => all.with(2, { ...all[2], approved: true }),
      'entry_altered 3 on line 3',
    ],
    ['a lost first line', (all) => all.slice(1), 'entry_missing 1 on line 1'],
    ['a lost line', (all) => all.toSpliced(2, 1), 'entry_missing 3 on line 3'],
    ['lost last entries', (all) => all.toSpliced(5, 2), 'entry_missing 6 on line 6'],
    ['a lost checkpoint', (all) => all.toSpliced(6, 1), 'export_incomplete null on line 7'],
    ['a lost end', (all) => all.slice(0, -1), 'export_incomplete 7 on line 7'],
    ['a swap', (all) => all.toSpliced(2, 2, all[3], all[2]), 'entry_missing 3 on line 3'],
    ['a repeated line', (all) => all.toSpliced(2, 0, all[1]), 'entry_misplaced 3 on line 3'],
    ['a line after the end', (all) => [...all, all[0]], 'entry_misplaced 7 on line 9'],
    ['a foreign line', (all) => all.toSpliced(2, 0, [1]), 'entry_altered 3 on line 3'],
    [
      'an edited end',
      (all) => all.with(7, { ...all[7], entries: 5 }),
      'bad_signature null on line 8',
    ],
  ])('shows %s, and where', async (_, edit, fault) => {
    expect(await judge(joined(edit(lines)))).toBe(`1 ${fault}`);
  });

  it('shows a rewrite with fresh hashes, and one signed anew only against a known key', async () => {
    const { hash: _, ...content } = { ...lines[5], userId: 'user_x' };
    const entries = [...lines.slice(0, 5), { ...content, hash: entryHash(content) }];
    expect(await judge(joined([...entries, lines[7]]))).toBe('1 checkpoint_mismatch 6 on line 7');

    const { signature: _old, ...end } = { ...lines[7], checkpoints: 0, hash: entries[5].hash };
    const forged = joined([...entries, new ChainKeysService(Vault.of(Buffer.alloc(32))).sign(end)]);
    expect(await judge(forged)).toBe('0');
    expect(await judge(forged, `--public-key=${checkpoint.publicKey}`)).toBe(
      '1 bad_signature null on line 7',
    );
    const kept = await scratchFile(JSON.stringify({ checkpoint }, null, 2));
    expect(await judge(forged, '--checkpoint', kept)).toBe('1 checkpoint_mismatch 6 on line 6');
  });

  it('does not vouch for an altered database', async () => {
    const restore = await saveTrail(service);
    await unprotected(service, `UPDATE audit_entries SET ip_address = 'x' WHERE id = 2`);
    const [whole, later] = [await download(), await download(`from=${lines[4].timestamp}`)];
    await restore();
    await unprotected(
      service,
      'DELETE FROM audit_entries WHERE id > 4; DELETE FROM audit_checkpoints',
    );
    const cut = await download();
    await restore();
    expect([parsed(whole).length, await judge(whole)]).toEqual([8, '1 entry_altered 2 on line 2']);
    expect(await judge(later)).toBe('1 entry_altered 2 on line null');
    expect(await judge(cut, '--checkpoint', await scratchFile(JSON.stringify(checkpoint)))).toBe(
      '1 entry_missing 5 on line 5',
    );
  });

  it('is told apart from a file that cannot be checked', async () => {
    const refusal = (await service.api('GET', '/audit-logs/export', undefined, null)).bytes;
    const edited = await scratchFile(JSON.stringify({ ...checkpoint, sequence: 1 }));
    for (const [{ status, stderr }, cause] of [
      [await check(''), 'is empty'],
      [await check(refusal), 'does not start with a line of an audit export'],
      [await auditVerify('no-such-file'), 'no-such-file does not exist'],
      [await auditVerify('.'), 'is a folder'],
      [await check(text, '--checkpoint', await scratchFile('{')), 'is not a checkpoint'],
      [await check(text, '--checkpoint', edited), 'does not match its own signature'],
    ] as const) {
      expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
    }
  });

  it('is closed to test keys, like the rest of the account', async () => {
    const { key } = await service.createKey({ type: 'test', permissions: ['audit.read'] });
    for (const route of ['GET ', 'GET /export', 'GET /checkpoint', 'POST /verify']) {
      const [method, path] = route.split(' ');
      expect(outcome(await service.api(method!, `/audit-logs${path}`, undefined, key))).toBe(
        '403 wrong_environment',
      );
    }
  });
});

// Stored chains must verify in every later release. These spell the formats out a second time.
describe('the stored formats', () => {
  it('hash and authenticate an entry as documented', async () => {
    const entry = {
      ...lines[0],
      changes: { before: null, after: { b: [1e21, 'é"\n'], 10: true, 9: 0.5 } },
    };
    const { hash: _, ...content } = {
      ...entry,
      accountId: 'acct_a',
      action: 'x',
      subject: 's',
      userId: null,
    };
    expect(entryHash(content)).toBe(
      sha256(
        '{"accountId":"acct_a","action":"x","actorKeyId":null,' +
          '"changes":{"after":{"10":true,"9":0.5,"b":[1e+21,"é\\"\\n"]},"before":null},' +
          `"ipAddress":null,"keyId":null,"previousHash":"${'0'.repeat(64)}","requestId":null,"sequence":1,` +
          '"subject":"s","timestamp":"2027-03-01T10:00:00.000Z","type":"entry","userId":null}',
      ),
    );
    const macKey = createHmac('sha256', Buffer.alloc(32, 7)).update('["audit entries"]').digest();
    expect(await service.sql('SELECT mac FROM audit_entries WHERE id = 1')).toEqual([
      { mac: createHmac('sha256', macKey).update(lines[0].hash).digest() },
    ]);
  });

  it('sign a checkpoint as documented, with a key that follows from MASTER_KEY', () => {
    const { accountId, hash, publicKey, signedAt, signature } = checkpoint;
    expect(publicKey).toBe('WlsZUx9KvRSmZganYfUKIyNuZE6vjUpzDpH9ZS09Dcc');
    const message = JSON.stringify({
      accountId,
      hash,
      publicKey,
      sequence: 6,
      signedAt,
      type: 'checkpoint',
    });
    const key = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x: publicKey },
    });
    expect(verify(null, Buffer.from(message), key, Buffer.from(signature, 'base64url'))).toBe(true);
  });

  it("digest a request record the same whatever the session's settings", async () => {
    await service.flush();
    const at = Date.parse('2027-03-01T23:59:59.999Z');
    void service.app
      .get(RecordBufferService)
      .add(requestRecord({ at, latencyMs: 1234.56, path: '/日本' }));
    await service.flush();
    const [{ batch_id: batch }] = await service.sql(
      `SELECT batch_id FROM request_records WHERE key_id = 'apikey_test'`,
    );
    const sealed = await service.app.get(Database).transaction(async (tx) => {
      await tx.query(`SET LOCAL TimeZone = 'Asia/Kolkata'; SET LOCAL DateStyle = 'German';
        SET LOCAL extra_float_digits = -3; SET LOCAL bytea_output = 'escape'`);
      const seals = service.app.get(SealStore);
      const batches = { ids: [batch], first: new Date(at), last: new Date(at) };
      const [{ day, digest }] = await seals.writeManifests(tx, batches);
      return { day, digest, lines: await seals.linesNow(tx, 'acct_test', day, [batch]) };
    });

    const hex = (value: number | bigint, bytes: number) =>
      value.toString(16).padStart(bytes * 2, '0');
    const field = (type: number, value: string | null) =>
      hex(type, 4) + (value === null ? 'ffffffff' : hex(value.length / 2, 4) + value);
    const texts = [
      'acct_test',
      'apikey_test',
      null,
      'GET',
      '/日本',
      '/api/v1/transactions',
      null,
      '127.0.0.1',
      'req_test',
    ];
    const record = [
      hex(15, 4),
      field(1184, hex(BigInt(at - Date.UTC(2000, 0)) * 1000n, 8)),
      field(23, hex(0, 4)),
      field(23, hex(1, 4)),
      field(700, '449a51ec'),
      field(21, hex(200, 2)),
      field(16, '00'),
      ...texts.map((value) => field(25, value && Buffer.from(value).toString('hex'))),
    ];
    const line = `${batch} 0 1 ${at} ${at} ${sha256(Buffer.from(record.join(''), 'hex'))}`;
    expect(sealed).toEqual({ day: '2027-03-01', digest: sha256(line), lines: [line] });
  });
});
