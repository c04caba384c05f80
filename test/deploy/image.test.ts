import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { findCjkFont } from '../../src/compliance-reports/pdf/fonts.js';
import { ClusterFiles } from '../../src/database/embedded/cluster-files.js';
import { createDatabase } from '../support/database.js';
import { httpCall } from '../support/http-client.js';
import { missing } from '../support/programs.js';
import { pdfReader } from '../support/report-files.js';
import { PROJECT_ROOT } from '../support/service-process.js';
import { PASSWD } from './base-image.js';
import { Buildah, requireBuildah, type RunOptions } from './buildah.js';
import { printed, readyAt } from './commands.js';

const OPENSHIFT_USER = '1000680000:0';
const buildah = new Buildah();
let building: ReturnType<Buildah['projectContainer']> | undefined;
let image: Awaited<ReturnType<Buildah['projectContainer']>>;

beforeEach(async (context) => {
  requireBuildah(context);
  image = await (building ??= buildah.projectContainer());
  for (const name of fs.readdirSync(image.data)) {
    fs.rmSync(join(image.data, name), { recursive: true });
  }
}, 480_000);
afterAll(() => buildah.remove());

/** The image's own entry point and command, with the example API behind it. */
async function serve(given: RunOptions = {}) {
  const options = { ...given, env: { ...given.env, PORT: `${await freePort()}` } };
  const { Entrypoint, Cmd, Healthcheck } = image.config;
  const container = image.run([...Entrypoint, ...Cmd, '--example'], options);
  const url = await readyAt(container);
  // The signal goes to the service itself, as an engine sends it, and not to buildah.
  const pid = parseInt(fs.readdirSync(join(image.data, 'running'))[0]!);
  const stop = () => {
    if (container.child.exitCode === null) process.kill(pid, 'SIGTERM');
    return container.ended;
  };
  onTestFinished(async () => void (await stop()));
  const key = fs.readFileSync(join(image.data, 'admin-key'), 'utf8').trim();
  const cli = (...args: string[]) => printed(image.run([...Entrypoint, ...args], options));
  return {
    url,
    stop,
    call: (method: string, path: string, body?: object) =>
      httpCall(`${url}/api/v1${path}`, method, { key, body }),
    issueKey: (name = 'Checkout') =>
      cli('keys', 'create', '--name', name, '--permissions', 'transactions.read'),
    pass: async (key: string) =>
      (await httpCall(`${url}/api/v1/transactions`, 'GET', { key })).status,
    health: async () => (await image.run(Healthcheck.Test.slice(1), options).ended).status,
  };
}

it('runs as a numeric user, who can write to /data alone', async () => {
  const script = `JSON.stringify([process.getuid(), ...['/', '/app', '/tmp', '/data'].map((folder) => {
    try { fs.writeFileSync(folder + '/probe', ''); return 'written'; } catch ({ code }) { return code; }
  })])`;
  const seen = JSON.parse(await printed(image.run(['node', '--print', script])));
  expect(seen).toEqual([1000, 'EROFS', 'EROFS', 'EROFS', 'written']);
  expect(image.config.User).toBe('1000:1000');
});

it('holds no source, compiler or npm configuration', () => {
  const inside = (path: string) => fs.readdirSync(join(image.root, path)).sort();
  expect(inside('app')).toEqual(['LICENSE', 'dist', 'node_modules', 'package.json']);
  expect(inside('app/node_modules')).not.toContain('vite');
  expect(inside('root')).toEqual([]);
});

it('serves from the embedded database, stops on SIGTERM, and finds its data again', async () => {
  const first = await serve();
  const key = await first.issueKey();
  expect(await first.pass(key)).toBe(200);
  expect((await httpCall(`${first.url}/dashboard/`, 'GET')).body).toContain('<script');
  expect(await first.health()).toBe(0);
  expect(await first.stop()).toMatchObject({ status: 0, stderr: '' });
  expect(new ClusterFiles(image.data).readPidFile()).toBeNull();
  expect(await first.health()).toBe(1);
  expect(await (await serve()).pass(key)).toBe(200);
});

it('serves from an external database as any user, with two workers', async () => {
  const database = await createDatabase({ empty: true });
  onTestFinished(database.drop);
  const MASTER_KEY = randomBytes(32).toString('base64');
  const env = { DATABASE_URL: database.url, MASTER_KEY, WORKERS: '2' };
  const service = await serve({ user: OPENSHIFT_USER, env });
  expect(await service.pass(await service.issueKey())).toBe(200);
  expect(fs.readdirSync(image.data)).not.toContain('postgres');
  expect(await service.stop()).toMatchObject({ status: 0 });
});

it('runs the embedded database as any user who has a name, as on OpenShift', async () => {
  const passwd = join(buildah.folder, 'passwd');
  fs.writeFileSync(passwd, `${PASSWD}picked:x:${OPENSHIFT_USER}::/:/sbin/nologin\n`);
  const service = await serve({ user: OPENSHIFT_USER, volumes: [`${passwd}:/etc/passwd`] });
  expect(await service.pass(await service.issueKey())).toBe(200);
});

it('renders a PDF, and draws Japanese once the font is mounted', async (context) => {
  const font = findCjkFont() ?? missing(context, 'fonts-noto-cjk');
  const fonts = join(buildah.folder, 'fonts');
  fs.mkdirSync(fonts);
  // An engine makes the mount point before the root turns read-only.
  fs.mkdirSync(join(image.root, 'usr/local/share/fonts'), { recursive: true });
  const service = await serve({ volumes: [`${fonts}:/usr/local/share/fonts`] });
  await service.issueKey('東京');
  const day = new Date().toISOString().slice(0, 10);
  const made = await service.call('POST', '/compliance-reports', { startDate: day, endDate: day });
  const text = async () => {
    const { bytes } = await service.call('GET', `/compliance-reports/${made.body.id}?format=pdf`);
    return pdfReader(context).text(bytes);
  };
  expect(await text()).toMatch(/fonts-noto-cjk.*End of report/);
  fs.copyFileSync(font.path, join(fonts, 'NotoSansCJK-Regular.ttc'));
  expect(await text()).toContain('東京');
});

it('keeps .env, .data and exports out of the build', async () => {
  const [context, copy] = [join(buildah.folder, 'context'), join(buildah.folder, 'copy')];
  const wanted = ['examples/ledger-api/server.ts', 'package.json', 'src/main.ts'];
  const secret = ['.env', '.env.production', '.npmrc', '.data/master-key', 'keys.csv'];
  for (const file of [...wanted, ...secret, 'src/.env', 'examples/ledger-api/.data/admin-key']) {
    fs.mkdirSync(dirname(join(context, file)), { recursive: true });
    fs.writeFileSync(join(context, file), file);
  }
  fs.copyFileSync(join(PROJECT_ROOT, '.dockerignore'), join(context, '.dockerignore'));
  await buildah.copyOf(context, '--tag=localhost/context', `--output=type=local,dest=${copy}`);
  const copied = fs.readdirSync(copy, { recursive: true, encoding: 'utf8' });
  expect(copied.filter((path) => fs.statSync(join(copy, path)).isFile()).sort()).toEqual(wanted);
});
