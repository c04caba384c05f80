import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startCollector } from '../support/collector.js';
import { runCli } from '../support/command-line.js';
import { PROJECT_ROOT, startServiceProcess, temporaryDataDir } from '../support/service-process.js';
import { startWorkers } from '../support/worker-processes.js';

const run = promisify(execFile);
const home = fs.mkdtempSync(join(tmpdir(), 'pocketbook installed '));
const installed = join(home, 'lib/node_modules/pocketbook-keys');
const bin = [join(home, 'bin/pocketbook-keys')];
let installOutput: string;

const filesIn = (folder: string) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => !file.endsWith('.built-from'))
    .sort();

/** A real install outside the checkout. npm downloads the embedded PostgreSQL if it has no copy. */
beforeAll(async () => {
  const pack = ['pack', '--silent', '--ignore-scripts', '--pack-destination', home];
  const tarball = (await run('npm', pack, { cwd: PROJECT_ROOT })).stdout.trim();
  const install = ['install', '--global', '--prefix', home, `./${tarball}`];
  const options = ['--loglevel=warn', '--prefer-offline', '--no-audit', '--no-fund'];
  const { stdout, stderr } = await run('npm', [...install, ...options], { cwd: home });
  installOutput = stdout + stderr;
}, 300_000);
afterAll(() => fs.rmSync(home, { recursive: true }));

describe('the installed package', () => {
  it('installs with no warning about the version of Node.js', () => {
    expect(installOutput).toMatch(/added \d+ packages/);
    expect(installOutput).not.toContain('EBADENGINE');
  });

  it('holds the manual and the deployment files, but no sources, tests, settings or data', () => {
    const files = filesIn(installed).filter((file) => !file.startsWith('node_modules'));
    const shipped = ['docs', 'deploy'].flatMap((folder) =>
      filesIn(join(PROJECT_ROOT, folder)).map((file) => join(folder, file)),
    );

    expect([...shipped, 'CHANGELOG.md'].filter((file) => !files.includes(file))).toEqual([]);
    expect(files.filter((file) => /\.tsx?$|\.map$|\.env$|^\.data/.test(file))).toEqual([]);
    expect(files.filter((file) => /^dist\/(bench|src\/.*\.test\.)/.test(file))).toEqual([]);
  });

  it('holds the same library files that the other tests run', () => {
    const libraries = 'dist/node_modules';
    expect(filesIn(join(installed, libraries))).toEqual(filesIn(join(PROJECT_ROOT, libraries)));
  });

  it('can load every module of the service, including those that load on first use', async () => {
    const entryPoints = /\b(main|bin|worker)\.js$/;
    const modules = filesIn(join(installed, 'dist/src'))
      .filter((file) => file.endsWith('.js') && !entryPoints.test(file))
      .map((file) => `./${file}`);
    const { shippedDependencies } = JSON.parse(
      fs.readFileSync(join(installed, 'package.json'), 'utf8'),
    );
    const libraries = shippedDependencies.filter((name: string) => name !== 'dejavu-fonts-ttf');
    const script =
      'for (const name of process.argv.slice(1)) await import(name); console.log("ok")';
    const args = ['--input-type=module', '--eval', script, ...libraries, ...modules];

    expect(modules).toContain('./audit/archive/storage/s3-storage.js');
    const { stdout } = await run(process.execPath, args, { cwd: join(installed, 'dist/src') });
    expect(stdout).toBe('ok\n');
  });

  it('migrates, guards the example API, and serves the dashboard and the reports', async () => {
    const DATA_DIR = temporaryDataDir();
    const command = [...bin, 'serve', '--example'];
    const service = await startServiceProcess({ DATA_DIR }, { command, cwd: home });
    const create = ['keys', 'create', '--permission-set', 'readonly'];
    const key = (await runCli(create, { DATA_DIR }, { bin, cwd: home })).stdout.trim();

    expect((await service.call('GET /transactions', { key })).body.transactions).toHaveLength(3);
    expect((await service.call('GET /billing', { key })).status).toBe(403);

    const page = await fetch(service.url);
    const script = /<script [^>]*src="([^"]+)"/.exec(await page.text())![1]!;
    const docs = await fetch(`${service.url}/docs`);
    const assets = [...(await docs.text()).matchAll(/(?:src|href)=["']([^"']+)/g)];
    expect(assets.length).toBeGreaterThan(3);
    const urls = [new URL(script, page.url), ...assets.map(([, path]) => new URL(path!, docs.url))];
    for (const url of urls) {
      const { status, headers } = await fetch(url, { method: 'HEAD' });
      expect([url.pathname, status, headers.get('content-type')]).toEqual([
        url.pathname,
        200,
        expect.stringMatching(/javascript|css|png/),
      ]);
    }
    const document = await fetch(`${service.url}/docs/openapi.json`);
    expect(await document.json()).toHaveProperty(['paths', '/api/v1/api-keys']);

    // A PDF needs fonts that are read from the disk.
    const today = new Date().toISOString().slice(0, 10);
    const body = { startDate: today, endDate: today };
    const { id } = (await service.call('POST /compliance-reports', { body })).body;
    const pdf = await fetch(`${service.url}/api/v1/compliance-reports/${id}?format=pdf`, {
      headers: { authorization: `Bearer ${service.adminKey}` },
    });
    expect(await pdf.text()).toMatch(/^%PDF-[^]*%%EOF\s*$/);
    expect((await service.signal('SIGTERM')).status).toBe(0);
  });

  it('serves from two workers, and sends their traces', async () => {
    const collector = await startCollector();
    onTestFinished(() => collector.stop());
    const service = await startWorkers(collector.env, {
      command: [...bin, 'serve', '--example'],
      cwd: home,
    });
    const answer = await fetch(`${service.url}/api/v1/api-keys`, {
      headers: { authorization: `Bearer ${service.adminKey}` },
    });

    expect(answer.status).toBe(200);
    expect(service.workers().length).toBeGreaterThanOrEqual(2);
    expect(await collector.traceOf(answer.headers.get('x-request-id'))).toContainEqual(
      expect.objectContaining({ kind: 'server', name: 'GET /api/v1/api-keys' }),
    );
    expect((await service.signal('SIGTERM')).status).toBe(0);
  });
});

it('has a lock that names no registry, so that it installs from any', () => {
  expect(fs.readFileSync(join(PROJECT_ROOT, 'package-lock.json'), 'utf8')).not.toContain(
    '"resolved"',
  );
});
