import { randomBytes } from 'node:crypto';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { runStatement } from '../support/database-server.js';
import { createDatabase } from '../support/database.js';
import { httpCall, outcome } from '../support/http-client.js';
import { startUpstream } from '../support/upstream.js';
import { isolatedHelm, startCluster } from './cluster.js';
import { printed, readyAt } from './commands.js';
import { preparePod } from './pod-process.js';

const CORE = '/api/v1/namespaces/keys';
const routes = (path: string) => ({ content: `routes:\n  - { path: ${path}, scope: [] }\n` });

/** An empty database, and a role that owns nothing, granted as docs/kubernetes.md says. */
async function databaseWithTwoRoles() {
  const { url: owner, name, drop } = await createDatabase({ empty: true });
  onTestFinished(drop);
  const service = Object.assign(new URL(owner), { username: name, password: name }).href;
  await runStatement(
    owner,
    `CREATE ROLE ${name} LOGIN PASSWORD '${name}';
     GRANT USAGE ON SCHEMA public TO ${name};
     ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO ${name};
     ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON SEQUENCES TO ${name};`,
  );
  return { owner, service };
}

it('installs and upgrades in a restricted namespace, and its pods serve', async (context) => {
  const { helm, folder } = isolatedHelm(context);
  const api = await startCluster(context, folder);
  const [database, upstream] = [await databaseWithTwoRoles(), await startUpstream()];
  onTestFinished(upstream.stop);

  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  await api('POST', '/api/v1/namespaces', { metadata: { name: 'keys', labels } });
  const plainPod = {
    metadata: { name: 'plain' },
    spec: { containers: [{ name: 'a', image: 'a' }] },
  };
  await vi.waitFor(() => api('GET', `${CORE}/serviceaccounts/default`), { timeout: 60_000 });
  await expect(api('POST', `${CORE}/pods`, plainPod)).rejects.toThrow('violates PodSecurity');

  const secret = (name: string, stringData: object) =>
    api('POST', `${CORE}/secrets`, { metadata: { name }, stringData });
  const MASTER_KEY = randomBytes(32).toString('base64');
  await secret('keys', { DATABASE_URL: database.service, MASTER_KEY });
  await secret('owner', { url: database.owner });
  const ingress = (host: string) => ({ enabled: true, host, className: 'edge', tlsSecret: 'tls' });
  const values = {
    image: { repository: 'localhost/keys' },
    existingSecret: 'keys',
    migrations: { databaseUrl: { name: 'owner', key: 'url' } },
    settings: { UPSTREAM_URL: upstream.url, KEY_HEADERS: ['apikey', 'x-token'] },
    gateway: { containerPort: await freePort(), ingress: ingress('api.example.com') },
    management: { containerPort: await freePort(), ingress: ingress('keys.example.com') },
    serviceAccount: { annotations: { 'example.com/role': 'keys' } },
  };

  const pods = async (selector: Record<string, string>) => {
    const query = Object.entries(selector).map((pair) => pair.join('%3D'));
    return (await api('GET', `${CORE}/pods?labelSelector=${query.join()}`)).items as any[];
  };
  const seen = new Set<string>();
  async function nextPod(component: string) {
    const find = async () =>
      (await pods({ 'app.kubernetes.io/component': component })).find(
        ({ metadata }) => !seen.has(metadata.ownerReferences[0].uid),
      );
    const pod = await vi.waitUntil(find, { timeout: 60_000, interval: 200 });
    seen.add(pod.metadata.ownerReferences[0].uid);
    return { ...(await preparePod(api, pod, folder)), name: pod.metadata.name };
  }
  /** Helm waits for the migration's pod, and only then makes the others. */
  async function release(verb: string, path: string) {
    const args = [verb, '--namespace=keys', 'pocketbook-keys'];
    const command = printed(helm(args, { ...values, routes: routes(path) }));
    const job = await Promise.race([nextPod('migration'), command as Promise<never>]);
    const migrated = await printed(job.run());
    await api('PATCH', `${CORE}/pods/${job.name}/status`, { status: { phase: 'Succeeded' } });
    return { migrated, notes: await command, pod: await nextPod('server') };
  }

  const { migrated, notes, pod } = await release('install', '/orders');
  expect(migrated).toMatch(/^Applied \d+ migrations/);
  const first = pod.run();
  await readyAt(first);
  for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
    const { port, path } = pod.container[probe].httpGet;
    expect((await httpCall(pod.urlOf(port) + path, 'GET')).body).toEqual({ status: 'ok' });
  }

  const budget = '/apis/policy/v1/namespaces/keys/poddisruptionbudgets/pocketbook-keys';
  await expect.poll(async () => (await api('GET', budget)).status.expectedPods).toBe(2);
  async function behind(part: string) {
    const path = `/apis/networking.k8s.io/v1/namespaces/keys/ingresses/pocketbook-keys-${part}`;
    const { service } = (await api('GET', path)).spec.rules[0].http.paths[0].backend;
    const { spec } = await api('GET', `${CORE}/services/${service.name}`);
    expect(await pods(spec.selector)).toHaveLength(2);
    return pod.urlOf(spec.ports.find(({ name }: any) => name === service.port.name).targetPort);
  }
  const [gateway, management] = [await behind('gateway'), await behind('management')];

  const fromNotes = /exec deployment\/pocketbook-keys -- (.*)/.exec(notes)![1]!;
  const key = await printed(pod.run(fromNotes.split(' ')));
  const get = async (url: string) => outcome(await httpCall(url, 'GET', { key }));
  expect(await get(`${management}/api/v1/api-keys`)).toBe('200');
  expect(await get(`${gateway}/api/v1/api-keys`)).toMatch(/^404/);
  expect(await get(`${gateway}/orders`)).toBe('200');
  expect(await get(`${management}/orders`)).toMatch(/^404/);
  first.child.kill('SIGTERM');
  expect(await first.ended).toMatchObject({ status: 0, stderr: '' });
  expect(first.output.stdout).not.toMatch(/pk_live_/);

  for (const name of ['DATABASE_URL', 'MASTER_KEY']) {
    expect(await pod.run(undefined, { [name]: '\n' }).ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${name} is blank`),
    });
  }

  // Only the routes differ, so only their checksum can bring about a new pod.
  const upgraded = await release('upgrade', '/invoices');
  expect(upgraded.migrated).toBe('The database is up to date.');
  await readyAt(upgraded.pod.run());
  expect(await get(`${gateway}/invoices`)).toBe('200');
  expect(upstream.seen.map(({ url }) => url)).toEqual(['/orders', '/invoices']);
}, 300_000);
