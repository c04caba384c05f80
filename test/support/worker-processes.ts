import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { type ServiceProcess, startServiceProcess, temporaryDataDir } from './service-process.js';
import { sendRaw } from './upstream.js';

export const PATIENT = { timeout: 60_000 };
export const WITH_PROBE = {
  NODE_OPTIONS: `--import=${new URL('./process-probe.mjs', import.meta.url).href}`,
};

export function childrenOf(pid: number): number[] {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' });
  const rows = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  return rows.filter(([, parent]) => parent === pid).map(([child]) => child!);
}

/** The built service with two workers. Each request has a new connection, so they take turns. */
export async function startWorkers(
  env: Record<string, string> = {},
  options?: Parameters<typeof startServiceProcess>[1],
) {
  const DATA_DIR = env.DATA_DIR ?? temporaryDataDir();
  const service = await startServiceProcess({ WORKERS: '2', ...env, DATA_DIR }, options);
  const gatewayUrl = /Gateway +(\S+)/.exec(service.output.stdout)![1]!;
  return {
    ...service,
    DATA_DIR,
    gatewayUrl,
    workers: () => childrenOf(service.pid),
    async use(key: string, path = '/api/v1/transactions') {
      const { status, headers } = await sendRaw(gatewayUrl, path, { key });
      // A request's id starts with a stem that its process drew.
      return { status, worker: String(headers['x-request-id']).slice(0, 16) };
    },
    async metric(name: string) {
      const { text } = await sendRaw(service.url, '/metrics', { key: service.adminKey });
      const line = text.split('\n').find((each) => each.startsWith(`${name} `));
      return Number(line?.split(' ')[1]);
    },
    replaced: (times: number) =>
      expect.poll(() => logged(service, 'A worker was replaced.').length, PATIENT).toBe(times),
  };
}

export function logged({ output }: Pick<ServiceProcess, 'output'>, message: string) {
  const lines = output.stdout.split('\n').slice(0, -1);
  return lines.filter((line) => line.includes(message)).map((line) => JSON.parse(line));
}
