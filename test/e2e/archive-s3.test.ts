import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import {
  afterAll,
  afterEach,
  describe,
  expect,
  it,
  onTestFinished,
  type TestContext,
  vi,
} from 'vitest';
import { openStorage } from '../../src/audit/archive/storage/open-storage.js';
import { freePort } from '../../src/common/http/free-port.js';
import { archiveUrl } from '../../src/config/archive-url.js';
import {
  applyRetention,
  ARCHIVE_ENV,
  failures,
  freshDay,
  numbered,
  passRetention,
  sealRecords,
  storedOn,
  verifyArchive,
} from '../support/archive.js';
import { scratchFile } from '../support/audit-trail.js';
import { requireProgram } from '../support/programs.js';
import { startS3Server } from '../support/s3-server.js';
import { startTestService } from '../support/service.js';

type Variables = Record<string, string | undefined>;

let started: ReturnType<typeof startS3Server> | undefined;
const s3Server = (context: TestContext) =>
  (started ??= startS3Server(requireProgram(context, 'weed')));
afterAll(async () => (await started)?.stop());
afterEach(() => void vi.unstubAllEnvs());

const storageAt = (url: string, env: Variables) =>
  openStorage(archiveUrl.parse(url)!, (name) => ({ ...ARCHIVE_ENV, ...env })[name]);

async function pathsIn(url: string, env: Variables) {
  const paths = [];
  for await (const { path } of (await storageAt(url, env)).list('day=')) paths.push(path);
  return paths;
}

async function withDueDay(env: Variables) {
  const service = await startTestService({ env: { ...ARCHIVE_ENV, ...env } });
  onTestFinished(service.stop);
  const day = freshDay(service);
  await sealRecords(service, numbered(50));
  passRetention(service);
  return { service, day };
}

describe('a bucket', { timeout: 120_000 }, () => {
  it('takes two installations under one prefix, and each verifies its own', async (context) => {
    const s3 = await s3Server(context);
    const url = "s3://records/Zoë's keys+logs (100%)/a&b";
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
    const both = [];
    for (let n = 0; n < 2; n++) {
      const { service, day } = await withDueDay({ ...s3.env, ARCHIVE_URL: url });
      expect(await applyRetention(service)).toMatchObject({ lastError: null });
      expect(await storedOn(service, day)).toBe(0);
      both.push(service);
    }
    const verdicts = async () => {
      const found = [];
      for (const service of both) found.push(await verifyArchive(service, ['--archive', url]));
      return found;
    };
    expect(await verdicts()).toMatchObject(Array(2).fill({ status: 0, archive: { records: 50 } }));

    const [path] = await pathsIn(url, s3.env);
    await (await storageAt(url, s3.env)).remove(path!);
    expect((await verdicts()).map(({ status }) => status).sort()).toEqual([0, 1]);
  });

  it('keeps a day while it is dead or refuses, and tells no secret', async (context) => {
    const s3 = await s3Server(context);
    const env = { ...ARCHIVE_ENV, ...s3.env, ARCHIVE_URL: 's3://records/faults' };
    const { service, day } = await withDueDay({
      ...env,
      AWS_ENDPOINT_URL: `http://127.0.0.1:${await freePort()}`,
    });
    const runWith = async (more: Variables) => {
      const replica = await startTestService({ env: { ...env, ...more }, replicaOf: service });
      const run = await applyRetention(replica);
      await replica.stop();
      expect(JSON.stringify([run, replica.logs])).not.toMatch(/not-the-secret|secret\+of/);
      return run.lastError;
    };

    await applyRetention(service);
    const { jobs } = (await service.api('GET', '/jobs')).body;
    expect(jobs.find(({ name }: any) => name === 'apply-retention')).toMatchObject({
      lastStatus: 'failed',
      lastError: expect.stringMatching(
        /is kept\. Cannot write s3:\/\/records\/faults\/.*ECONNREFUSED/,
      ),
    });
    expect(await failures(service, 'storage')).toBe(1);
    expect(await runWith({ AWS_SECRET_ACCESS_KEY: 'not-the-secret' })).toMatch(
      /403: SignatureDoesNotMatch/,
    );
    expect(await runWith({ AWS_SESSION_TOKEN: 'not-the-secret\n!' })).toMatch(/malformed/);
    expect(await runWith({ AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' })).toMatch(
      /no credentials/,
    );
    expect(await runWith({ AWS_ENDPOINT_URL: 'minio:9000' })).toMatch(/AWS_ENDPOINT_URL must be/);
    expect(await storedOn(service, day)).toBe(50);

    expect(await runWith({})).toBeNull();
    expect(await storedOn(service, day)).toBe(0);
  });

  it('is listed past its first thousand files', async (context) => {
    const s3 = await s3Server(context);
    for (let tens = 0; tens < 101; tens++) {
      const ten = Array.from({ length: 10 }, (_, n) =>
        s3.send('PUT', `/many/day=${tens}/${n}`, ''),
      );
      await Promise.all(ten);
    }
    expect(new Set(await pathsIn('s3://records/many', s3.env)).size).toBe(1010);
  });
});

describe('temporary credentials', () => {
  /** Stands in for STS or the container's agent at `/credentials`, and for S3 elsewhere. */
  async function standIn(credentials: string) {
    const heard: { headers: IncomingMessage['headers']; body: string }[] = [];
    const server = createServer(async (request, response) => {
      heard.push({ headers: request.headers, body: await text(request) });
      response.end(request.url === '/credentials' ? credentials : '');
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return { heard, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
  }
  async function readTwice(env: Variables) {
    const storage = await storageAt('s3://records', { AWS_REGION: 'eu-west-1', ...env });
    await storage.read('a');
    await storage.read('b');
  }
  const signed = {
    headers: {
      authorization: expect.stringMatching(/Credential=ASIA1\/\d+\/eu-west-1\/s3\//),
      'x-amz-security-token': 'to+ken',
    },
  };

  it('come from a web identity, once for several calls', async () => {
    const { url, heard } = await standIn(
      '<Credentials><AccessKeyId>ASIA1</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>to&#43;ken</SessionToken></Credentials>',
    );
    await readTwice({
      AWS_ENDPOINT_URL: url,
      AWS_ENDPOINT_URL_STS: `${url}/credentials`,
      AWS_ROLE_ARN: 'arn:aws:iam::1:role/archive',
      AWS_WEB_IDENTITY_TOKEN_FILE: await scratchFile('a.jwt\n'),
    });
    expect(heard).toMatchObject([{}, signed, signed]);
    expect(Object.fromEntries(new URLSearchParams(heard[0]!.body))).toMatchObject({
      Action: 'AssumeRoleWithWebIdentity',
      RoleArn: 'arn:aws:iam::1:role/archive',
      WebIdentityToken: 'a.jwt',
    });
  });

  it('come from the container’s agent', async () => {
    const { url, heard } = await standIn(
      '{"AccessKeyId":"ASIA1","SecretAccessKey":"s","Token":"to+ken"}',
    );
    await readTwice({
      AWS_ENDPOINT_URL_S3: url,
      AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/credentials`,
      AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: await scratchFile('of-the-pod\n'),
    });
    expect(heard).toMatchObject([{ headers: { authorization: 'of-the-pod' } }, signed, signed]);
  });
});
