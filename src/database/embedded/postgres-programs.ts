import { spawn } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { StartupError } from '../../common/errors/startup-error.js';
import type { DatabaseUser } from './database-user.js';
import { copyForAllUsers, installedPackage, restoreSymlinks } from './packaged-postgres.js';

export interface Outcome {
  readonly succeeded: boolean;
  readonly output: string;
  readonly complaint: string;
}

/** Every build of one major version opens the same files, so a DATA_DIR is tied to none of them. */
const MAJOR = 17;
const DEBIAN_FOLDER = `/usr/lib/postgresql/${MAJOR}/bin`;

/** PostgreSQL's programs in one folder, run as the database's user. */
export class PostgresPrograms {
  private constructor(
    readonly folder: string,
    readonly user: DatabaseUser | null,
  ) {}

  /** Prefers the machine's own build, which gets the machine's security updates. */
  static async find(
    user: DatabaseUser | null,
    notify: (line: string) => void,
    folders = [...(process.env.PATH ?? '').split(delimiter), DEBIAN_FOLDER],
  ): Promise<PostgresPrograms> {
    for (const folder of folders.filter((path) => isAbsolute(path))) {
      const link = join(folder, 'initdb');
      if (!existsSync(link)) continue;
      const programs = new PostgresPrograms(dirname(realpathSync(link)), user);
      if ((await programs.fault()) === null) return programs;
    }
    return PostgresPrograms.packaged(user, notify);
  }

  /** The package's programs, or a copy when the database's user cannot reach those. */
  private static async packaged(
    user: DatabaseUser | null,
    notify: (line: string) => void,
  ): Promise<PostgresPrograms> {
    const root = installedPackage();
    restoreSymlinks(root);
    const installed = new PostgresPrograms(join(root, 'native', 'bin'), user);
    const fault = await installed.fault();
    if (fault === null) return installed;

    for (const parent of user ? ['/var/cache', tmpdir()] : []) {
      const folder = copyForAllUsers(root, parent);
      const copy = folder === null ? null : new PostgresPrograms(join(folder, 'bin'), user);
      if (copy && (await copy.fault()) === null) {
        notify(
          `PostgreSQL may not run as root, so its programs run from a copy in ${folder}. Your data stays in DATA_DIR.`,
        );
        return copy;
      }
    }
    throw new StartupError(
      `The embedded PostgreSQL does not run on this system (${fault}). Install PostgreSQL ${MAJOR}, or set DATABASE_URL to a server of your own.`,
    );
  }

  /** Runs in a process group of its own, out of reach of Ctrl-C, and without the user's PG* variables. */
  run(program: 'initdb' | 'pg_ctl' | 'postgres', args: string[], cwd: string): Promise<Outcome> {
    const inherited = Object.entries(process.env).filter(([name]) =>
      /^(PATH|SYSTEMROOT|COMSPEC)$/i.test(name),
    );
    return new Promise((resolve) => {
      let output = '';
      let errors = '';
      const child = spawn(join(this.folder, program), args, {
        ...this.user,
        cwd,
        env: { ...Object.fromEntries(inherited), LC_ALL: 'C', TZ: 'UTC' },
        detached: true,
        windowsHide: true,
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      const end = (succeeded: boolean, complaint: string): void =>
        resolve({ succeeded, output, complaint });
      child.stdout.on('data', (chunk: Buffer) => (output += chunk.toString()));
      child.stderr.on('data', (chunk: Buffer) => (errors += chunk.toString()));
      child.on('error', (error) => end(false, error.message));
      child.on('close', (status) => end(status === 0, errors.trim().replace(/\s+/g, ' ')));
    });
  }

  /** Null when all three run for the database's user. A client package has no `postgres`. */
  private async fault(): Promise<string | null> {
    for (const program of ['postgres', 'initdb', 'pg_ctl'] as const) {
      const { succeeded, output, complaint } = await this.run(program, ['--version'], '/');
      if (!succeeded) return complaint;
      if (!output.includes(`(PostgreSQL) ${MAJOR}.`)) return output.trim();
    }
    return null;
  }
}
