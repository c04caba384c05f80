import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { SETTINGS_SCHEMA } from '../../src/config/settings-schema.js';
import { startEmbeddedPostgres } from '../../src/database/embedded/embedded-postgres.js';
import { findRunningPostgres } from '../../src/database/embedded/running-cluster.js';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = [process.execPath, join(PROJECT_ROOT, 'dist/src/cli/bin.js')];

/** Blank counts as unset and outranks `.env`, so a developer's own settings stay out of tests. */
const BLANK_SETTINGS = Object.fromEntries(
  Object.values(SETTINGS_SCHEMA).map(({ variable }) => [variable, '']),
);

/** A DATA_DIR below a folder of mode 700 with a space in its name, removed after the test. */
export function temporaryDataDir(): string {
  const parent = mkdtempSync(join(tmpdir(), 'pocketbook private '));
  const dataDir = join(parent, 'data');
  onTestFinished(async () => {
    if (await findRunningPostgres(dataDir)) await (await startEmbeddedPostgres({ dataDir })).stop();
    rmSync(parent, { recursive: true, force: true });
  });
  return dataDir;
}

export interface ProcessOptions {
  /** By default, `pocketbook-keys serve --example` from the last build. */
  command?: string[];
  cwd?: string;
}

/** The built service as a real process in a group of its own. It is killed after the test. */
export function spawnService(
  env: { DATA_DIR: string } & Record<string, string | undefined>,
  { command = [...BIN, 'serve', '--example'], cwd = PROJECT_ROOT }: ProcessOptions = {},
) {
  const child = spawn(command[0]!, command.slice(1), {
    cwd,
    env: { ...process.env, ...BLANK_SETTINGS, PORT: '0', ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));

  let hasEnded = false;
  const ended = once(child, 'close').then(([status]) => {
    hasEnded = true;
    return { status: status as number | null, ...output };
  });

  /** Signals the whole process group, as a terminal does. */
  function signalGroup(signal: NodeJS.Signals) {
    if (!hasEnded) process.kill(-child.pid!, signal);
    return ended;
  }
  onTestFinished(async () => void (await signalGroup('SIGKILL')));

  return {
    pid: child.pid!,
    output,
    ended,
    signalGroup,
    signal(signal: NodeJS.Signals) {
      child.kill(signal);
      return ended;
    },
    /** Waits for the banner, and gives the address in it. */
    async ready(): Promise<string> {
      for (;;) {
        const url = /ready at (\S+)[^]* curl .*\n/.exec(output.stdout)?.[1];
        if (url) return url;
        if (hasEnded) throw new Error(`The service ended early:\n${output.stdout}${output.stderr}`);
        await Promise.race([once(child.stdout, 'data'), ended]);
      }
    },
  };
}

/** Spawns the service and waits until it is ready. */
export async function startServiceProcess(...args: Parameters<typeof spawnService>) {
  const service = spawnService(...args);
  const url = await service.ready();
  const adminKey = readFileSync(join(args[0].DATA_DIR, 'admin-key'), 'utf8').trim();

  /** Sends a request such as `GET /api-keys` under /api/v1. */
  async function call(
    route: string,
    { key = adminKey, body }: { key?: string; body?: object } = {},
  ) {
    const [method, path] = route.split(' ');
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      headers: {
        authorization: `Bearer ${key}`,
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as any };
  }

  return { ...service, url, adminKey, call };
}

export type ServiceProcess = Awaited<ReturnType<typeof startServiceProcess>>;
