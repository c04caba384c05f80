import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { totalmem } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../common/errors/startup-error.js';
import { freePort } from '../../common/http/free-port.js';
import { readOrCreateSecret } from '../../config/data-dir.js';
import { CONNECTIONS_PER_PROCESS } from '../connection-budget.js';
import { SUPERUSER, type ClusterFiles } from './cluster-files.js';
import { handOver } from './database-user.js';
import type { Outcome, PostgresPrograms } from './postgres-programs.js';
import { mayBePostgres } from './process-identity.js';

const DRAFT_PREFIX = 'unfinished-';
const START_ATTEMPTS = 4;
const USUAL_CONNECTIONS = 100;
/** For commands, backups and the connections that a dead worker leaves behind. */
const SPARE_CONNECTIONS = 30;
const WAIT = ['--wait', '--timeout=600'];

/** An eighth of the machine, within bounds. The indexes of a million keys outgrow the usual 128 MB. */
const MEMORY = Math.min(totalmem(), process.constrainedMemory() || Infinity);
const BUFFER_MEGABYTES = Math.max(128, Math.min(1024, Math.floor(MEMORY / 8 / 2 ** 20)));

const SERVER_SETTINGS = {
  shared_buffers: `${BUFFER_MEGABYTES}MB`,
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  // Only some builds have it, and all must behave alike.
  jit: 'off',
  log_checkpoints: 'off',
  // Statements and error details can hold users' values.
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

const THROWAWAY_SETTINGS = {
  shared_buffers: '128MB',
  fsync: 'off',
  synchronous_commit: 'off',
  full_page_writes: 'off',
  max_connections: '300',
};

/** Creates, starts and stops one cluster. The caller holds the lock on its DATA_DIR. */
export class Cluster {
  constructor(
    private readonly files: ClusterFiles,
    private readonly programs: PostgresPrograms,
    private readonly throwaway: boolean,
    private readonly workers = 1,
  ) {}

  /** Starts a cluster that is known not to be running, and gives its URL. */
  async start(onPort?: number): Promise<string> {
    fs.mkdirSync(this.files.home, { recursive: true, mode: 0o700 });
    handOver(this.files.home, this.programs.user);
    if (!this.wasMade) await this.create();
    if (!fs.existsSync(this.files.password)) {
      throw new StartupError(
        `The database's password file ${this.files.password} is missing. Restore it from a backup, or set another DATA_DIR to start afresh.`,
      );
    }
    // Copying or unpacking a backup can widen the mode, which PostgreSQL refuses.
    fs.chmodSync(this.files.cluster, 0o700);
    fs.rmSync(this.files.pidFile, { force: true });
    if (fs.existsSync(this.files.log)) fs.renameSync(this.files.log, `${this.files.log}.1`);

    // The port can be taken before PostgreSQL binds it, and a killed server's children linger.
    for (let attempt = 1; ; attempt += 1) {
      const port = onPort ?? (await freePort());
      const { succeeded, complaint } = await this.launch(port);
      if (succeeded) return this.files.url(port);
      if (attempt === START_ATTEMPTS) {
        throw new StartupError(
          `The embedded PostgreSQL did not start (${this.files.lastFatalMessage() ?? complaint}). See ${this.files.log}, or set DATABASE_URL.`,
        );
      }
      await sleep(250 * attempt);
    }
  }

  get wasMade(): boolean {
    return fs.existsSync(this.files.cluster);
  }

  /** A killed server leaves its pid file behind. */
  get isRunning(): boolean {
    const pidFile = this.files.readPidFile();
    return pidFile !== null && mayBePostgres(pidFile.pid);
  }

  async stop(): Promise<void> {
    // pg_ctl would signal whichever process the pid file names.
    if (!this.isRunning) return;
    const { succeeded, complaint } = await this.run('pg_ctl', ['stop', '--mode=fast', ...WAIT]);
    if (!succeeded) {
      throw new Error(`The embedded PostgreSQL did not stop: ${complaint}`);
    }
  }

  /** Builds it under another name, so that an interrupted first start leaves no half cluster. */
  private async create(): Promise<void> {
    const { home, password, cluster } = this.files;
    for (const name of fs.readdirSync(home).filter((entry) => entry.startsWith(DRAFT_PREFIX))) {
      fs.rmSync(join(home, name), { recursive: true, force: true, maxRetries: 5 });
    }
    readOrCreateSecret(password, () => randomBytes(24).toString('hex'));
    const draft = fs.mkdtempSync(join(home, DRAFT_PREFIX));
    handOver(password, this.programs.user);
    handOver(draft, this.programs.user);
    const args = [
      `--username=${SUPERUSER}`,
      `--pwfile=../${basename(password)}`,
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      // Letter case then follows Unicode, whichever locales the machine has.
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
      ...(this.throwaway ? ['--no-sync'] : []),
    ];
    const { succeeded, complaint } = await this.run('initdb', args, draft);
    if (!succeeded) {
      throw new StartupError(
        `Cannot create a database in ${home} (${complaint}). Set DATA_DIR to a folder on a local disk, or set DATABASE_URL.`,
      );
    }
    fs.renameSync(draft, cluster);
  }

  private launch(port: number): Promise<Outcome> {
    const connections = this.workers * CONNECTIONS_PER_PROCESS + SPARE_CONNECTIONS;
    const settings = {
      ...SERVER_SETTINGS,
      ...(connections > USUAL_CONNECTIONS && { max_connections: connections }),
      ...(this.throwaway && THROWAWAY_SETTINGS),
      port,
    };
    const options = Object.entries(settings).map(([name, value]) => `-c ${name}=${value}`);
    const log = `--log=../${basename(this.files.log)}`;
    return this.run('pg_ctl', ['start', ...WAIT, log, `--options=${options.join(' ')}`]);
  }

  /**
   * The program starts inside the cluster's folder. Root enters it before giving up its rights, and
   * `/proc/self/cwd` then leads there without passing any parent, so a DATA_DIR below a folder of
   * mode 700 works and no permission has to be widened.
   */
  private run(
    program: 'initdb' | 'pg_ctl',
    args: string[],
    folder = this.files.cluster,
  ): Promise<Outcome> {
    const path = this.programs.user ? '/proc/self/cwd' : '.';
    return this.programs.run(program, [...args, `--pgdata=${path}`], folder);
  }
}
