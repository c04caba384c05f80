import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, type TestContext } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { DRAIN_MS } from '../../src/common/http/drain.js';
import { VARIABLE_NAMES } from '../../src/config/variable-names.js';
import { PROJECT_ROOT } from '../support/service-process.js';
import { CHART, isolatedHelm } from './cluster.js';
import { printed } from './commands.js';

const LEAST = { image: { repository: 'localhost/keys' }, existingSecret: 'keys' };
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

async function render(context: TestContext, values: object, release = 'shop') {
  const command = isolatedHelm(context).helm(['template', release], { ...LEAST, ...values });
  const objects = parseAllDocuments(await printed(command)).map((document) => document.toJS());
  expect(command.output.stderr).toBe('');
  const one = (kind: string) => objects.find((object) => object.kind === kind);
  const pod = one('Deployment').spec.template.spec;
  return { objects, one, pod, container: pod.containers[0] };
}

it('passes a strict lint, and has the version of the package', async (context) => {
  const verdict = await printed(isolatedHelm(context).helm(['lint', '--strict'], LEAST));
  expect(verdict).toContain('0 chart(s) failed');
  const { version } = JSON.parse(read(PROJECT_ROOT, 'package.json'));
  expect(parse(read(CHART, 'Chart.yaml')).appVersion).toBe(version);
});

it("takes the manual's values, and sets only real settings", async (context) => {
  const blocks = [...read(PROJECT_ROOT, 'docs/kubernetes.md').matchAll(/^```yaml\n([^]*?)^```/gm)];
  expect(blocks).not.toEqual([]);
  for (const [, block] of blocks) {
    const { one, pod } = await render(context, parse(block!));
    for (const { containers, enableServiceLinks } of [pod, one('Job').spec.template.spec]) {
      const names = containers[0].env.map(({ name }: any) => name);
      expect([...VARIABLE_NAMES, 'NODE_EXTRA_CA_CERTS']).toEqual(expect.arrayContaining(names));
      expect(enableServiceLinks).toBe(false);
    }
  }
});

it('leaves time for the drain after the pause', async (context) => {
  const { pod, container } = await render(context, { shutdown: { pauseSeconds: 90 } });
  const left = pod.terminationGracePeriodSeconds - container.lifecycle.preStop.sleep.seconds;
  expect(left * 1000).toBeGreaterThan(2 * DRAIN_MS);
});

it('passes on values as they were meant', async (context) => {
  const content = { routes: [{ path: '/a/{{id}}', scope: 'a.read' }] };
  const extraFiles = { 'billing.yaml': '  # é\r\nopenapi: "3.1.0"\n\n' };
  const { container, one } = await render(context, {
    image: { ...LEAST.image, tag: 20270101 },
    settings: { A: 1000000, B: false, C: ['x', 'y'], D: 'Keys: $(PORT) <a@example.com>' },
    routes: { content, extraFiles },
  });
  expect(container.image).toBe('localhost/keys:20270101');
  const texts = container.env.slice(-4).map(({ value }: any) => value);
  expect(texts).toEqual(['1000000', 'false', 'x,y', 'Keys: $$(PORT) <a@example.com>']);
  expect(parse(one('ConfigMap').data['routes.yaml'])).toEqual(content);
  expect(one('ConfigMap').data).toMatchObject(extraFiles);
});

it('leaves out what is turned off, and keeps names short enough', async (context) => {
  const values = {
    replicas: null,
    migrations: { enabled: false },
    disruptionBudget: { enabled: false },
    serviceAccount: { create: false, name: 'ours' },
    routes: { existingConfigMap: 'our-routes' },
  };
  const { objects, one, pod } = await render(context, values, 'a'.repeat(53));
  expect(objects.map(({ kind }) => kind).sort()).toEqual(['Deployment', 'Service', 'Service']);
  expect(objects.filter(({ metadata }) => metadata.name.length > 63)).toEqual([]);
  expect(one('Deployment').spec).not.toHaveProperty('replicas');
  expect(pod.serviceAccountName).toBe('ours');
  expect(pod.volumes).toContainEqual({ name: 'routes', configMap: { name: 'our-routes' } });
});

it.for<[object, RegExp]>([
  [{ image: { repository: '' } }, /image\.repository is required/],
  [{ image: { repository: 'keys:1.0' } }, /image.repository/],
  [{ existingSecret: '' }, /Set existingSecret, or secrets\.DATABASE_URL\.name/],
  [{ replicaCount: 3 }, /replicaCount/],
  [{ shutdown: { drainSeconds: 5 } }, /shutdown.drainSeconds/],
  [{ secrets: { MASTER_KEY: null } }, /MASTER_KEY/],
  [{ settings: { MASTER_KEY: 'a' } }, /settings\.MASTER_KEY would show a secret/],
  [{ settings: { PORT: 80 } }, /settings\.PORT .* management\.containerPort/],
  [{ extraEnv: [{ name: 'DATABASE_URL', value: 'a' }] }, /DATABASE_URL is also in extraEnv/],
  [{ gateway: { containerPort: 3000 } }, /gateway\.containerPort .* are the same/],
  [{ gateway: { ingress: { enabled: true } } }, /gateway\.ingress\.host is required/],
  [{ routes: { content: 'a', existingConfigMap: 'a' } }, /routes\.existingConfigMap/],
])('refuses %j, and names the field', async ([values, message], context) => {
  const { helm } = isolatedHelm(context);
  const { status, stderr } = await helm(['template', 'shop'], { ...LEAST, ...values }).ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});
