/**
 * @typedef {object} BuildStep
 * @property {string} name
 * @property {string} [partOf] the name that chooses it on the command line, if not its own
 * @property {string[]} inputs files and folders whose change makes the step run again
 * @property {string[]} [except] folders among the inputs that the step does not read
 * @property {string} output a folder that the step fills
 * @property {string[]} command arguments for `node`
 */

const TSC = 'node_modules/typescript/bin/tsc';
const VITE = 'node_modules/vite/bin/vite.js';

/** @type {BuildStep} */
export const LIBRARIES = {
  name: 'libraries',
  partOf: 'service',
  inputs: ['package.json', 'scripts/copy-libraries.mjs', 'scripts/unused-files.mjs'],
  output: 'dist/node_modules',
  command: ['scripts/copy-libraries.mjs'],
};

/** @type {BuildStep} */
export const SERVICE = {
  name: 'service',
  inputs: ['src', 'migrations', 'examples/ledger-api', 'tsconfig.json', 'tsconfig.build.json'],
  output: 'dist/src',
  command: [TSC, '-p', 'tsconfig.build.json'],
};

/** @type {BuildStep} */
export const DASHBOARD = {
  name: 'dashboard',
  inputs: ['dashboard', 'sdk/node/src', 'src/keys/key-thresholds.ts'],
  output: 'dist/dashboard',
  command: [VITE, 'build', '--config=dashboard/vite.config.ts', '--logLevel=warn'],
};

/** @type {BuildStep} */
const SDK = {
  name: 'SDK',
  inputs: ['sdk/node/src', 'sdk/node/build.mjs', 'sdk/node/tsconfig.json'],
  output: 'sdk/node/dist',
  command: ['sdk/node/build.mjs'],
};

/**
 * What `npm run build` makes, in order.
 *
 * @type {BuildStep[]}
 */
export const BUILD_STEPS = [LIBRARIES, SERVICE, DASHBOARD, SDK];

/** @type {BuildStep} */
export const BENCHMARK = {
  name: 'benchmark',
  inputs: ['bench', ...SERVICE.inputs],
  except: ['bench/peers'],
  output: 'dist/bench',
  command: [TSC, '-p', 'bench/tsconfig.json'],
};
