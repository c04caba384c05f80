// Copies the locked libraries that the service runs on into dist/node_modules, where Node.js looks
// first. So the tests, the package and the image all run the same files, and an install neither
// picks other versions nor brings type declarations, source maps and builds for browsers.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { PROJECT_ROOT } from './run-program.mjs';
import { isUnused, isUnusedPackage } from './unused-files.mjs';

/**
 * @typedef {object} LockedPackage
 * @property {Record<string, string>} [dependencies]
 * @property {Record<string, string>} [optionalDependencies]
 * @property {Record<string, string>} [peerDependencies]
 * @property {Record<string, {optional?: boolean}>} [peerDependenciesMeta]
 * @property {boolean} [hasInstallScript]
 * @property {string[]} [os]
 * @property {string[]} [cpu]
 */

const readJson = (/** @type {string} */ file) =>
  JSON.parse(fs.readFileSync(join(PROJECT_ROOT, file), 'utf8'));

/** @type {Record<string, LockedPackage>} */
const locked = readJson('package-lock.json').packages;

/** @type {Set<string>} */
const folders = new Set();
for (const name of readJson('package.json').shippedDependencies) collect(name, '');

fs.rmSync(join(PROJECT_ROOT, 'dist/node_modules'), { recursive: true, force: true });
for (const folder of folders) copy(folder, '');

/**
 * Adds a package and all that it needs to `folders`.
 *
 * @param {string} name
 * @param {string} from the folder of the package that needs it, as the lock file writes it
 * @returns {void}
 */
function collect(name, from) {
  if (isUnusedPackage(name)) return;
  const folder = locate(name, from);
  if (folders.has(folder)) return;
  folders.add(folder);

  const entry = locked[folder] ?? {};
  if (entry.os || entry.cpu || entry.hasInstallScript) {
    throw new Error(`${name} differs by machine. Move what needs it to "dependencies".`);
  }
  const peers = Object.keys(entry.peerDependencies ?? {}).filter(
    (peer) => !entry.peerDependenciesMeta?.[peer]?.optional,
  );
  const needs = Object.keys({ ...entry.dependencies, ...entry.optionalDependencies });
  for (const need of [...needs, ...peers]) collect(need, folder);
}

/**
 * Searches upwards, as Node.js does.
 *
 * @param {string} name
 * @param {string} from
 * @returns {string}
 */
function locate(name, from) {
  const folder = `${from && `${from}/`}node_modules/${name}`;
  if (folder in locked) return folder;
  if (from === '') throw new Error(`${name} is not in package-lock.json. Install it first.`);
  return locate(name, from.slice(0, Math.max(0, from.lastIndexOf('/node_modules/'))));
}

/**
 * @param {string} folder a package
 * @param {string} path a folder within it: empty, or with a slash at its end
 * @returns {void}
 */
function copy(folder, path) {
  const name = folder.replace(/.*node_modules\//, '');
  for (const entry of fs.readdirSync(join(PROJECT_ROOT, folder, path), { withFileTypes: true })) {
    const file = `${path}${entry.name}${entry.isDirectory() ? '/' : ''}`;
    // The packages below this one are in `folders` themselves, if they are needed.
    if (file === 'node_modules/' || isUnused(name, file)) continue;
    if (entry.isDirectory()) {
      copy(folder, file);
    } else {
      const target = join(PROJECT_ROOT, 'dist', folder, file);
      fs.mkdirSync(dirname(target), { recursive: true });
      fs.copyFileSync(join(PROJECT_ROOT, folder, file), target);
    }
  }
}
