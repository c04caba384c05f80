import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { requireProgram } from '../support/programs.js';
import { PROJECT_ROOT } from '../support/service-process.js';
import { layOutBase, npmOfThisMachine } from './base-image.js';
import { printed, start } from './commands.js';

/** Buildah has no read-only mode. It needs /run for a file of its own. */
const READ_ONLY = 'mount --bind -o ro "$0" "$0" && mount -t tmpfs tmpfs "$0/run" && exec "$@"';

export interface RunOptions {
  user?: string;
  env?: Record<string, string>;
  volumes?: string[];
}

export function requireBuildah(context: Pick<TestContext, 'skip'>) {
  requireProgram(context, 'buildah');
  if (spawnSync('unshare', ['--mount', 'true']).status === 0) return;
  const reason = 'running the image needs root, with the right to mount';
  console.warn(`Skipped: ${reason}.`);
  context.skip(reason);
}

/** Buildah with a store of its own, which never pulls an image. */
export class Buildah {
  readonly folder = fs.mkdtempSync(join(tmpdir(), 'pocketbook-image-'));
  private readonly options = { env: { PATH: process.env.PATH, TMPDIR: this.folder } };
  private readonly program = [
    ...['buildah', '--storage-driver=vfs'],
    ...[`--root=${this.folder}/root`, `--runroot=${this.folder}/run`],
  ];

  call(...args: string[]) {
    return printed(start([...this.program, ...args], this.options));
  }

  build(...args: string[]) {
    return this.call('build', '--isolation=chroot', '--pull-never', '--format=docker', ...args);
  }

  /** Builds an image of nothing but a folder, less what its .dockerignore leaves out. */
  copyOf(context: string, ...args: string[]) {
    const file = join(this.folder, 'Copy');
    fs.writeFileSync(file, 'FROM scratch\nCOPY . /\nENV PATH=/usr/local/bin:/usr/bin\n');
    return this.build(`--file=${file}`, ...args, context);
  }

  /** Builds the project's Dockerfile, and makes a container of it. */
  async projectContainer() {
    layOutBase(join(this.folder, 'base'));
    await this.copyOf(join(this.folder, 'base'), '--tag=localhost/base');
    const base = '--build-arg=BASE_IMAGE=localhost/base';
    await this.build(base, ...npmOfThisMachine(this.folder), '--tag=localhost/keys', PROJECT_ROOT);
    const { config } = JSON.parse(await this.call('inspect', 'localhost/keys')).Docker;
    const name = await this.call('from', '--pull-never', 'localhost/keys');
    const root = await this.call('mount', name);

    /** Runs a command on a read-only root with no capability, in this machine's network. */
    const run = (command: string[], { user, env = {}, volumes = [] }: RunOptions = {}) =>
      start(
        [
          ...['unshare', '--mount', 'sh', '-c', READ_ONLY, root],
          ...[...this.program, 'run', '--isolation=chroot', '--cap-drop=all'],
          ...(user ? [`--user=${user}`] : []),
          ...Object.entries({ ...env, HOST: '127.0.0.1' }).map((pair) => `-e=${pair.join('=')}`),
          ...volumes.map((volume) => `--volume=${volume}:ro`),
          ...[name, '--', ...command],
        ],
        this.options,
      );

    // The first run makes the volume, with the owner and mode that the image gave /data.
    await printed(run(['node', '--version']));
    const { ContainerID } = JSON.parse(await this.call('inspect', name));
    const volumes = `${this.folder}/root/vfs-containers/${ContainerID}/userdata/buildah-volumes`;
    return { config, root, run, data: join(volumes, fs.readdirSync(volumes)[0]!) };
  }

  remove() {
    return fs.promises.rm(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
