import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findRunningPostgres } from '../../src/database/embedded/running-cluster.js';
import { createDatabase } from '../support/database.js';
import { requireProgram } from '../support/programs.js';
import {
  BIN,
  spawnService,
  startServiceProcess,
  temporaryDataDir,
} from '../support/service-process.js';

const NPM_START = { command: ['npm', 'start'] };

async function ownDatabase() {
  const database = await createDatabase({ empty: true });
  onTestFinished(() => database.drop());
  return database.url;
}

async function listener() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { server, port: String((server.address() as AddressInfo).port) };
}

async function runPrintedCurl(stdout: string) {
  const command = /^ +(curl .*)$/m.exec(stdout)![1]!;
  const env = { PATH: process.env.PATH };
  return JSON.parse((await promisify(execFile)('sh', ['-c', command], { cwd: '/', env })).stdout);
}

describe('npm start', () => {
  it('prints a curl that returns data as pasted, and keeps the key out of a log', async (context) => {
    requireProgram(context, 'curl');
    const DATA_DIR = temporaryDataDir();
    const service = await startServiceProcess({ DATA_DIR }, NPM_START);

    expect((await runPrintedCurl(service.output.stdout)).transactions).toHaveLength(3);
    expect(statSync(join(DATA_DIR, 'admin-key')).mode & 0o777).toBe(0o600);
    const { stdout, stderr } = await service.signal('SIGTERM');
    expect(stdout).toContain('the example API');
    expect(stdout + stderr).not.toContain(service.adminKey);
  });

  it('keeps keys and data on a second start', async () => {
    const DATA_DIR = temporaryDataDir();
    const first = await startServiceProcess({ DATA_DIR }, NPM_START);
    const { key } = (await first.call('POST /api-keys', { body: { permissionSet: 'readonly' } }))
      .body;
    const row = (await first.call('POST /transactions', { body: { amount: 7 } })).body;
    await first.signal('SIGTERM');

    const second = await startServiceProcess({ DATA_DIR }, NPM_START);
    expect(second.adminKey).toBe(first.adminKey);
    expect((await second.call(`GET /transactions/${row.id}`, { key })).body).toEqual(row);
  });

  it("uses the user's own database and upstream when they are set", async (context) => {
    requireProgram(context, 'curl');
    const DATA_DIR = temporaryDataDir();
    const UPSTREAM_URL = `http://127.0.0.1:${(await listener()).port}`;
    const env = { DATA_DIR, DATABASE_URL: await ownDatabase(), UPSTREAM_URL };
    const { output } = await startServiceProcess(env, NPM_START);

    expect(output.stdout).toContain(`live keys: ${UPSTREAM_URL}`);
    expect((await runPrintedCurl(output.stdout)).permissions).toEqual(['admin.*']);
    expect(existsSync(join(DATA_DIR, 'postgres'))).toBe(false);
  });
});

describe('a start that cannot work', () => {
  async function refusal(...args: Parameters<typeof spawnService>) {
    const { status, stderr } = await spawnService(...args).ended;
    expect(stderr).toMatch(/^.+\n$/);
    expect(status).toBe(1);
    return stderr;
  }

  it('names a bad setting from .env', async () => {
    const DATA_DIR = temporaryDataDir();
    const cwd = dirname(DATA_DIR);
    writeFileSync(join(cwd, '.env'), 'PORT=eighty\r\n');

    expect(await refusal({ DATA_DIR, PORT: undefined }, { cwd })).toBe(
      'PORT="eighty" is not valid. Set it to a whole number from 0 to 65535.\n',
    );
  });

  it('names a taken port, and leaves no database running', async () => {
    const DATA_DIR = temporaryDataDir();
    const { port } = await listener();

    const line = await refusal({ DATA_DIR, PORT: port });
    expect(line).toContain(port);
    expect(line).toContain('PORT');
    expect(await findRunningPostgres(DATA_DIR)).toBeNull();
  });

  it('names an unreachable database, without its password', async () => {
    const { server, port } = await listener();
    await once(server.close(), 'close');
    const DATABASE_URL = `postgres://keys:hunter2@127.0.0.1:${port}/keys`;

    const line = await refusal({ DATA_DIR: temporaryDataDir(), DATABASE_URL });
    expect(line).toContain('DATABASE_URL');
    expect(line).not.toContain('hunter2');
  });

  it('names the service that already has the DATA_DIR, and leaves it working', async () => {
    const DATA_DIR = temporaryDataDir();
    const first = await startServiceProcess({ DATA_DIR });

    expect(await refusal({ DATA_DIR })).toContain('already runs a service');
    expect((await first.call('GET /transactions')).status).toBe(200);
  });

  it('suggests the command that was meant', async () => {
    const command = [...BIN, 'srve'];
    const { status, stderr } = await spawnService({ DATA_DIR: temporaryDataDir() }, { command })
      .ended;

    expect(stderr).toContain('Did you mean serve?');
    expect(status).toBe(2);
  });

  it('ends a mistyped audit check with 2, since 1 would read as "altered"', async () => {
    const command = [...BIN, 'audit', 'verify'];
    const { status, stderr } = await spawnService({ DATA_DIR: temporaryDataDir() }, { command })
      .ended;

    expect(stderr).toContain("missing required argument 'file'");
    expect(status).toBe(2);
  });
});
