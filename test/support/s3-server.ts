import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AwsClient } from 'aws4fetch';
import { vi } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';

const KEYS = { accessKeyId: 'archive-test', secretAccessKey: 'a/secret+of=the-test' };

/** SeaweedFS with one bucket, `records`. `program` is the path of `weed`. */
export async function startS3Server(program: string) {
  const folder = mkdtempSync(join(tmpdir(), 'pocketbook-s3-'));
  const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
  const identity = { name: 'test', credentials, actions: ['Admin', 'Read', 'Write', 'List'] };
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities: [identity] }));

  const ports = new Set<number>();
  while (ports.size < 8) ports.add(await freePort());
  const flags = ['s3', 'master', 'volume', 'filer'].flatMap((part) => [
    `-${part}.port`,
    `-${part}.port.grpc`,
  ]);
  const child = spawn(
    program,
    [
      'server',
      '-s3',
      `-dir=${folder}`,
      '-ip=127.0.0.1',
      '-ip.bind=127.0.0.1',
      '-master.telemetry=false',
      '-master.volumeSizeLimitMB=16',
      '-master.raftHashicorp',
      '-volume.max=30',
      '-volume.minFreeSpace=0',
      '-s3.port.iceberg=0',
      `-s3.config=${join(folder, 's3.json')}`,
      `-s3.localSocket=${join(folder, 's3.sock')}`,
      `-filer.localSocket=${join(folder, 'filer.sock')}`,
      ...[...ports].map((port, index) => `${flags[index]}=${port}`),
    ],
    { stdio: 'ignore', cwd: folder, env: { HOME: folder, AWS_EC2_METADATA_DISABLED: 'true' } },
  );
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };

  const url = `http://127.0.0.1:${[...ports][0]}`;
  const client = new AwsClient({ ...KEYS, service: 's3', retries: 0 });
  /** `path` is in the bucket. */
  const send = async (method: string, path: string, body?: string) => {
    const answer = await client.fetch(`${url}/records${path}`, { method, body: body ?? null });
    if (!answer.ok) throw new Error(`${method} ${path}: ${await answer.text()}`);
  };
  try {
    await vi.waitFor(() => send('PUT', ''), { timeout: 60_000, interval: 200 });
    await vi.waitFor(() => send('PUT', '/ready', 'yes'), { timeout: 60_000, interval: 200 });
  } catch (error) {
    await stop();
    throw error;
  }
  const env = {
    AWS_ENDPOINT_URL: url,
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return { url, env, send, stop };
}
