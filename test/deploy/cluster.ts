import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Agent, request } from 'undici';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';
import { requireProgram } from '../support/programs.js';
import { PROJECT_ROOT } from '../support/service-process.js';
import { start } from './commands.js';

export const CHART = join(PROJECT_ROOT, 'deploy/helm/pocketbook-keys');

/** Helm with a home of its own. It knows no cluster until `startCluster` writes one there. */
export function isolatedHelm(context: TestContext) {
  const program = requireProgram(context, 'helm');
  const folder = mkdtempSync(join(tmpdir(), 'pocketbook-helm-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const homes = ['HOME', 'HELM_CACHE_HOME', 'HELM_CONFIG_HOME', 'HELM_DATA_HOME'];
  const env = Object.fromEntries(homes.map((name) => [name, folder]));
  env.KUBECONFIG = join(folder, 'kubeconfig');

  function helm(args: string[], values: object = {}) {
    const file = join(folder, `${randomUUID()}.json`);
    writeFileSync(file, JSON.stringify(values));
    const command = start([program, ...args, CHART, `--values=${file}`], { env });
    onTestFinished(() => void command.child.kill('SIGKILL'));
    return command;
  }
  return { helm, folder };
}

/** A real control plane on loopback. It makes pods, but has no node to run them on. */
export async function startCluster(context: TestContext, folder: string) {
  const launch = (name: string, flags: Record<string, string | number>) => {
    const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    const server = start([requireProgram(context, name), ...args], { cwd: folder, env: {} });
    onTestFinished(async () => void (server.child.kill('SIGKILL'), await server.ended));
    return server;
  };
  const [etcd, peer] = [await freePort(), await freePort()].map(
    (port) => `http://127.0.0.1:${port}`,
  );
  const [port, token] = [await freePort(), randomUUID()];
  const [server, authority] = [`https://127.0.0.1:${port}`, join(folder, 'apiserver.crt')];
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  writeFileSync(join(folder, 'accounts.key'), privateKey.export({ type: 'pkcs1', format: 'pem' }));
  writeFileSync(join(folder, 'tokens'), `${token},admin,admin,system:masters\n`);
  writeFileSync(
    join(folder, 'kubeconfig'),
    JSON.stringify({
      clusters: [{ name: 'test', cluster: { server, 'certificate-authority': authority } }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    }),
    { mode: 0o600 },
  );

  launch('etcd', {
    'listen-client-urls': etcd!,
    'advertise-client-urls': etcd!,
    'listen-peer-urls': peer!,
    'initial-advertise-peer-urls': peer!,
    'initial-cluster': `default=${peer}`,
    'unsafe-no-fsync': 'true',
  });
  const apiServer = launch('kube-apiserver', {
    'etcd-servers': etcd!,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'secure-port': port,
    'cert-dir': folder,
    'token-auth-file': 'tokens',
    'authorization-mode': 'RBAC',
    'service-account-issuer': server,
    'service-account-key-file': 'accounts.key',
    'service-account-signing-key-file': 'accounts.key',
    'service-cluster-ip-range': '10.96.0.0/24',
  });

  async function api(method: string, path: string, body?: object): Promise<any> {
    const dispatcher = new Agent({ connect: { ca: readFileSync(authority) } });
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = { authorization: `Bearer ${token}`, 'content-type': type };
    try {
      const options = { method, headers, dispatcher, body: body && JSON.stringify(body) };
      const answer = await request(server + path, options);
      const text = await answer.body.text();
      if (answer.statusCode >= 400) throw new Error(text);
      return text.startsWith('{') ? JSON.parse(text) : text;
    } finally {
      await dispatcher.close();
    }
  }

  await vi
    .waitFor(() => api('GET', '/readyz'), { timeout: 90_000, interval: 250 })
    .catch(() => {
      throw new Error(`kube-apiserver did not start: ${apiServer.output.stderr.slice(-2000)}`);
    });
  launch('kube-controller-manager', {
    kubeconfig: 'kubeconfig',
    controllers: 'deployment,replicaset,job,serviceaccount,disruption,garbagecollector',
    'secure-port': 0,
    'leader-elect': 'false',
    'flex-volume-plugin-dir': folder,
  });
  return api;
}

export type Api = Awaited<ReturnType<typeof startCluster>>;
