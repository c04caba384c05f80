import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { freePort } from '../../src/common/http/free-port.js';
import { requireProgram } from '../support/programs.js';
import { startTestService, type TestService } from '../support/service.js';
import { startUpstream, type TestUpstream } from '../support/upstream.js';

const RULES = 'deploy/prometheus/alerts.yml';
const RULE_TESTS = 'deploy/prometheus/alerts.test.yml';
const read = (path: string) => readFileSync(path, 'utf8');
const rules: { alert: string; expr: string }[] = parse(read(RULES)).groups.flatMap(
  (group: any) => group.rules,
);
const dashboard = JSON.parse(read('deploy/grafana/pocketbook-keys.json'));
const targets: { expr: string; legendFormat: string }[] = dashboard.panels.flatMap(
  (panel: any) => panel.targets,
);
const variables: string[] = dashboard.templating.list.map(({ query }: any) => query);
/** Prometheus adds these to what it scrapes. */
const TARGET_LABELS = ['job', 'instance'];

let upstream: TestUpstream;
let service: TestService;
let key: string;

beforeAll(async () => {
  upstream = await startUpstream();
  // Nothing listens there. The gauge for Redis is published all the same.
  const REDIS_URL = `redis://127.0.0.1:${await freePort()}`;
  service = await startTestService({ env: { UPSTREAM_URL: upstream.url, REDIS_URL } });
  ({ key } = await service.createKey({ permissions: ['users.read'], rateLimit: 10_000 }));
});

afterAll(async () => {
  await service.stop();
  await upstream.stop();
});

const scrape = async () => {
  const headers = { authorization: `Bearer ${service.adminKey}` };
  return (await fetch(`${service.url}/metrics`, { headers })).text();
};
const pass = () => service.call('GET', '/api/v1/users', { key });

it('names only metrics, labels and label values that a fresh replica publishes', async () => {
  const lines = (await scrape()).split('\n');
  const queries = [...[...rules, ...targets].map(({ expr }) => expr), ...variables];
  for (const query of queries) {
    const selectors = [...query.matchAll(/\b((?:pocketbook|process|nodejs)_\w+)(\{.*?\})?/g)];
    const published = [];
    for (const [, name, matchers = ''] of selectors) {
      const series = lines.filter((line) => line.split(/[{ ]/)[0] === name).join('\n');
      expect(series, name).not.toBe('');
      for (const [, label, value] of matchers.matchAll(/(\w+)(?:=|!=|=~|!~)"(.*?)"/g)) {
        if (!TARGET_LABELS.includes(label!)) expect(series).toContain(`${label}="${value}"`);
      }
      published.push(series);
    }
    for (const [, labels] of query.matchAll(/ by \((.*?)\)/g)) {
      for (const label of labels!.split(', ').filter((each) => !TARGET_LABELS.includes(each))) {
        expect(published.join(), query).toContain(`${label}="`);
      }
    }
    if (selectors.length === 0) expect(query).toMatch(/\bup\{|^prometheus$/);
  }
});

it('has every metric and every alert in the manual', async () => {
  const manual = read('docs/monitoring.md');
  const metrics = [...(await scrape()).matchAll(/^# TYPE (pocketbook_\w+)/gm)].map(([, n]) => n);
  expect(metrics).toContain('pocketbook_requests_total');
  for (const name of [...metrics, ...rules.map(({ alert }) => alert)]) {
    expect(manual).toContain(`\`${name}`);
  }
});

it("counts an upstream's server errors, under a closed set of labels", async () => {
  for (const status of [200, 404, 500, 507, 599]) {
    upstream.next((_, response) => response.writeHead(status).end());
    await pass();
  }
  upstream.next((request) => request.socket.end('not HTTP\r\n\r\n'));
  await pass();
  expect((await scrape()).match(/(?<=^pocketbook_admitted_errors_total).*/gm)).toEqual([
    '{status="500"} 1',
    '{status="502"} 1',
    '{status="503"} 0',
    '{status="504"} 0',
    '{status="other"} 2',
  ]);
});

it("passes promtool's checks, with a test that fires each rule", (context) => {
  const promtool = requireProgram(context, 'promtool');
  for (const args of [
    ['check', 'rules', RULES],
    ['test', 'rules', RULE_TESTS],
  ]) {
    const { status, stdout, stderr } = spawnSync(promtool, args, { encoding: 'utf8' });
    expect(status, stdout + stderr).toBe(0);
  }
  for (const { alert } of rules) expect(read(RULE_TESTS)).toContain(alert);
});

it('gives a real Prometheus a number for every query of the dashboard', async (context) => {
  const program = requireProgram(context, 'prometheus');
  const folder = service.dataDir;
  const config = parse(read('deploy/prometheus/prometheus.yml'));
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  const [job] = config.scrape_configs;
  job.static_configs[0].targets = [new URL(service.url).host];
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config));
  writeFileSync(join(folder, job.authorization.credentials_file), `${service.adminKey}\n`);
  copyFileSync(RULES, join(folder, 'alerts.yml'));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${folder}/prometheus.yml`,
    `--storage.tsdb.path=${folder}/tsdb`,
    `--web.listen-address=${address}`,
  ];
  const prometheus = spawn(program, flags, { stdio: 'ignore' });
  const exited = once(prometheus, 'exit');
  onTestFinished(async () => void (prometheus.kill('SIGKILL') && (await exited)));
  const ask = async (path: string) =>
    ((await (await fetch(`http://${address}/api/v1/${path}`)).json()) as any).data;

  await vi.waitFor(
    async () => {
      await pass();
      for (const { expr, legendFormat } of targets) {
        const query = expr
          .replaceAll('$job', job.job_name)
          .replaceAll('$instance', '.+')
          .replaceAll('$__rate_interval', '1m');
        const [first] = (await ask(`query?query=${encodeURIComponent(query)}`)).result;
        expect(Number(first?.value[1]), query).not.toBeNaN();
        for (const [, label] of legendFormat.matchAll(/\{\{(\w+)\}\}/g)) {
          expect(first.metric).toHaveProperty(label!);
        }
      }
      const loaded = (await ask('rules')).groups.flatMap((group: any) => group.rules);
      expect(loaded.map(({ health }: any) => health)).toEqual(rules.map(() => 'ok'));
      const pending = (await ask('alerts')).alerts.map(({ labels }: any) => labels.alertname);
      expect(pending).toContain('PocketbookKeysRedisDown');
      expect(pending).not.toContain('PocketbookKeysDown');
    },
    { timeout: 50_000, interval: 500 },
  );
}, 60_000);
