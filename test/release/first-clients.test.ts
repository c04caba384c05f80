import { execFile } from 'node:child_process';
import { cp, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, type TestContext, vi } from 'vitest';
import { startLedgerApi } from '../../examples/ledger-api/server.js';
import { Clock } from '../../src/common/clock.js';
import { runCli } from '../support/command-line.js';
import { outcome } from '../support/http-client.js';
import { requireProgram } from '../support/programs.js';
import { requireFirstRelease } from '../support/released.js';
import { startTestService } from '../support/service.js';
import { startUpstream } from '../support/upstream.js';

// Whichever test comes first may have to build release 1.0.
vi.setConfig({ testTimeout: 600_000 });

/** Today's service, and the variables that lead a client of 1.0 to it. */
async function setUp(context: TestContext) {
  const { folder: release, bin } = await requireFirstRelease(context);
  const folder = await mkdtemp(join(tmpdir(), 'pocketbook-sdk-'));
  const ledger = await startLedgerApi({ port: 0, file: join(folder, 'journal') });
  const receiver = await startUpstream();
  const upstreams = { UPSTREAM_URL: ledger.url, SANDBOX_UPSTREAM_URL: ledger.url };
  const env = { ...upstreams, WEBHOOK_ALLOW_PRIVATE: 'true' };
  const service = await startTestService({ clock: new Clock(), env });
  onTestFinished(async () => {
    await service.stop();
    await Promise.all([ledger.close(), receiver.stop(), rm(folder, { recursive: true })]);
  });

  const variables = {
    POCKETBOOK_BASE_URL: service.url,
    POCKETBOOK_API_KEY: service.adminKey,
    WEBHOOK_URL: receiver.url,
    PYTHONDONTWRITEBYTECODE: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
  };
  const options = { cwd: folder, env: { ...process.env, ...variables }, timeout: 110_000 };
  const run = (program: string, ...args: string[]) => promisify(execFile)(program, args, options);
  return { release, bin, folder, service, variables, run };
}

it("passes 1.0's tour of its Node SDK, and serves its middleware", async (context) => {
  const { release, folder, run } = await setUp(context);
  await cp(join(release, 'test/sdk/consumer'), folder, { recursive: true });
  await cp(join(release, 'sdk/node'), join(folder, 'node_modules/@pocketbook/sdk'), {
    recursive: true,
  });
  for (const name of ['express', 'fastify', '@nestjs']) {
    await symlink(join(release, 'node_modules', name), join(folder, 'node_modules', name));
  }
  for (const program of ['tour.mjs', 'guarded.cjs']) {
    await expect(run(process.execPath, program)).resolves.toMatchObject({ stderr: '' });
  }
});

it("passes 1.0's tests of its Python SDK", async (context) => {
  const python3 = requireProgram(context, 'python3');
  const { release, folder, run } = await setUp(context);
  const python = join(folder, 'venv/bin/python');
  await run(python3, '-m', 'venv', 'venv');
  await run(
    python,
    '-m',
    'pip',
    'install',
    '--no-index',
    '--no-cache-dir',
    join(release, 'sdk/python'),
  );

  const tests = [join(release, 'test/sdk/python'), 'test_service.py'];
  const { stderr } = await run(python, '-W', 'error', '-m', 'unittest', 'discover', ...tests);
  expect(stderr).toMatch(/^\.+\n-+\nRan \d+ tests.*\n\nOK\n$/);
});

it("serves 1.0's command line", async (context) => {
  const { bin, folder, service, variables } = await setUp(context);
  const cli = (words: string, input?: string) =>
    runCli(words.split(' '), variables, { bin, input, cwd: folder });
  const use = async (key: string) => outcome(await service.api('GET', '/users', undefined, key));

  const first = (await cli('keys create --name Shop --permissions users.read')).stdout.trimEnd();
  expect(await use(first)).toBe('200');
  const [id] = /apikey_\w+/.exec((await cli('keys list --search shop')).stdout)!;
  const second = JSON.parse((await cli(`keys rotate ${id} --grace-period-days 0 --json`)).stdout);
  expect([await use(first), await use(second.key)]).toEqual(['401 key_revoked', '200']);
  await cli(`keys revoke ${second.id}`);
  expect(await use(second.key)).toBe('401 key_revoked');
  expect(await cli('keys revoke apikey_none')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not_found'),
  });

  await cli('import -', 'key,name,permissions\nan-imported-secret,Imported,users.read');
  expect(await use('an-imported-secret')).toBe('200');

  await service.flush();
  await service.runJob('seal-audit');
  await writeFile(
    join(folder, 'audit.jsonl'),
    (await service.api('GET', '/audit-logs/export')).bytes,
  );
  expect(await cli('audit verify audit.jsonl')).toMatchObject({ status: 0 });
});
