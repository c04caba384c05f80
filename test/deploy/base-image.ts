import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram } from '../support/programs.js';

const TOOLS = ['sh', 'env', 'cat', 'chmod', 'install', 'ln'];
/** The prebuilt PostgreSQL and bundler ask for these parts of glibc, which Node.js does not. */
const BESIDE_LIBC = /^lib(?:dl|m|nss_dns|nss_files|pthread|resolv|rt|util)\.so\.\d+$/;

export const PASSWD = 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n';

/** Lays out what the Dockerfile needs of `node:22-bookworm-slim`, from this machine's own files. */
export function layOutBase(root: string) {
  const copy = (from: string, to = from) => {
    fs.mkdirSync(dirname(join(root, to)), { recursive: true });
    fs.cpSync(fs.realpathSync(from), join(root, to), { recursive: true });
  };
  for (const folder of ['etc', 'root', 'tmp', 'usr/bin']) {
    fs.mkdirSync(join(root, folder), { recursive: true });
  }
  fs.chmodSync(join(root, 'tmp'), 0o1777);
  fs.symlinkSync('usr/bin', join(root, 'bin'));
  fs.writeFileSync(join(root, 'etc/passwd'), PASSWD);
  fs.writeFileSync(join(root, 'etc/group'), 'root:x:0:\nnode:x:1000:\n');

  const tools = TOOLS.map((name) => findProgram(name)!);
  tools.forEach((path, index) => copy(path, `usr/bin/${TOOLS[index]}`));
  copy(process.execPath, 'usr/local/bin/node');
  copy(dirname(dirname(fs.realpathSync(findProgram('npm')!))), 'usr/local/lib/node_modules/npm');
  fs.symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));

  const needed = execFileSync('ldd', [process.execPath, ...tools], { encoding: 'utf8' });
  const libraries = new Set(needed.match(/\/\S+(?= \(0x)/g));
  const glibc = dirname([...libraries].find((path) => path.endsWith('/libc.so.6'))!);
  const extras = fs.readdirSync(glibc).filter((name) => BESIDE_LIBC.test(name));
  for (const library of [...libraries, ...extras.map((name) => join(glibc, name))]) copy(library);
}

/** Options of `buildah build` that lend it this machine's npm registry, authorities and cache. */
export function npmOfThisMachine(folder: string): string[] {
  const setting = (name: string) =>
    execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim();
  const cache = setting('cache');
  fs.mkdirSync(cache, { recursive: true });
  const lines = [`registry=${setting('registry')}`, 'cache=/npm-cache', 'prefer-offline=true'];
  const options = [`--volume=${cache}:/npm-cache`];
  const authorities = [setting('cafile'), process.env.NODE_EXTRA_CA_CERTS ?? ''].find(
    fs.existsSync,
  );
  if (authorities) {
    lines.push('cafile=/npm-authorities.pem');
    options.push(`--volume=${authorities}:/npm-authorities.pem:ro`);
  }
  const npmrc = join(folder, 'npmrc');
  fs.writeFileSync(npmrc, [...lines, 'update-notifier=false', ''].join('\n'));
  return [...options, `--secret=id=npmrc,src=${npmrc}`];
}
