import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { freePort } from '../src/common/http/free-port.js';
import { startEmbeddedPostgres } from '../src/database/embedded/embedded-postgres.js';
import { BenchError, requireProgram } from './bench-error.js';
import { residentMegabytes } from './resident-memory.js';

export interface Server {
  readonly url: string;
  residentMegabytes(): Promise<number>;
  stop(): Promise<void>;
}

export interface Service extends Server {
  readonly adminKey: string;
  readonly databaseUrl: string;
  /** Runs a statement on the service's database, also after `stop`. */
  sql<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>;
}

type Variables = Record<string, string>;

/** The processes of one suite, on loopback, with their files in a folder that goes with them. */
export class Stack {
  readonly folder = mkdtempSync(join(tmpdir(), 'pocketbook-bench-'));
  private readonly stops: (() => Promise<void>)[] = [];
  private stopping: Promise<void> | undefined;

  /** Runs a file of `servers/`. */
  startServer(name: string, variables: Variables = {}): Promise<Server> {
    return this.startProcess(`./servers/${name}.js`, [], variables);
  }

  /** Runs a file of `peers/`, which is not compiled. */
  startPeer(name: string, variables: Variables): Promise<Server> {
    return this.startProcess(`../../bench/peers/${name}.mjs`, [], variables);
  }

  /** A new PostgreSQL with its usual durability. */
  async startDatabase(): Promise<{ url: string; dataDir: string }> {
    const dataDir = mkdtempSync(join(this.folder, 'service-'));
    const database = await startEmbeddedPostgres({ dataDir });
    this.stops.push(() => database.stop());
    return { url: database.url, dataDir };
  }

  /** Gives the URL of a new Redis that keeps nothing on disk. */
  async startRedis(): Promise<string> {
    requireProgram('redis-server');
    const port = String(await freePort());
    const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
      cwd: this.folder,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    await this.adopt(child, /(Ready) to accept/).ready;
    return `redis://127.0.0.1:${port}`;
  }

  /** The built service as users run it, on a database of its own. `command` is another build's. */
  async startService(variables: Variables, command = '../src/cli/bin.js'): Promise<Service> {
    const { dataDir, ...database } = await this.startDatabase();
    const server = await this.startProcess(command, ['serve'], {
      PORT: '0',
      DATA_DIR: dataDir,
      DATABASE_URL: database.url,
      ...variables,
    });
    return {
      ...server,
      databaseUrl: database.url,
      adminKey: readFileSync(join(dataDir, 'admin-key'), 'utf8').trim(),
      sql: <Row extends object>(text: string, values: unknown[] = []) =>
        query<Row>(database.url, text, values),
    };
  }

  /** An outside server that is ready once it answers at `url`. */
  async startProgram(name: string, words: string[], url: string): Promise<Server> {
    const child = spawn(name, words, { cwd: this.folder, stdio: ['ignore', 'pipe', 'inherit'] });
    const { ready: ended, stop } = this.adopt(child, /(?!)/);
    while (!(await Promise.race([ended, fetch(url).catch(() => null)]))) await sleep(50);
    return { url, stop, residentMegabytes: () => residentMegabytes(String(child.pid)) };
  }

  stop(): Promise<void> {
    return (this.stopping ??= this.stopInReverse());
  }

  private async stopInReverse(): Promise<void> {
    for (const stop of this.stops.toReversed()) await stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Neither the caller's settings nor their .env reach the process. */
  private async startProcess(file: string, words: string[], env: Variables): Promise<Server> {
    const script = fileURLToPath(new URL(file, import.meta.url));
    const child = spawn(process.execPath, [script, ...words], {
      cwd: this.folder,
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const { ready, stop } = this.adopt(child, /ready at (http\S+)/);
    return {
      url: await ready,
      stop,
      residentMegabytes: () => residentMegabytes(String(child.pid)),
    };
  }

  /** `ready` gives the first group of the first line of output that matches. */
  private adopt(
    child: ChildProcessByStdio<null, Readable, null>,
    readyLine: RegExp,
  ): { ready: Promise<string>; stop: () => Promise<void> } {
    const exited = once(child, 'exit');
    const stop = async (): Promise<void> => {
      child.kill('SIGTERM');
      await exited;
    };
    this.stops.push(stop);
    const ready = new Promise<string>((resolve, reject) => {
      createInterface(child.stdout).on('line', (line) => {
        const found = readyLine.exec(line)?.[1];
        if (found) resolve(found);
        else if (/"level":"(?:warn|error)"/.test(line)) console.error(line);
      });
      const command = child.spawnargs.join(' ');
      exited.then(() => reject(new BenchError(`${command} ended before it was ready.`)), reject);
    });
    return { ready, stop };
  }
}

/** Samples until `work` is done. */
export async function peakMegabytes(
  server: Server,
  work: Promise<unknown>,
  everyMs = 10,
): Promise<number> {
  const finished = work.then(() => true);
  let peak = 0;
  do peak = Math.max(peak, await server.residentMegabytes());
  while (!(await Promise.race([finished, sleep(everyMs, false)])));
  return peak;
}

async function query<Row extends object>(
  connectionString: string,
  text: string,
  values: unknown[],
): Promise<Row[]> {
  const client = new pg.Client({ connectionString });
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}
