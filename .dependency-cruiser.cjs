const { shippedDependencies } = require('./package.json');

/** Top to bottom: a module may import only those after it. */
const MODULES = [
  'http',
  'dashboard',
  'master-key',
  'compliance-reports',
  'least-privilege',
  'alerts',
  'gateway',
  'accounts',
  'auth',
  'idempotency',
  'verification',
  'metering',
  'sharing',
  'usage',
  'rate-limits',
  'keys',
  'permissions',
  'accounts/core',
  'audit',
  'scheduler',
  'tracing',
  'health',
  'database',
  'config',
  'common',
];

const ENTRY_POINT = '^src/main\\.ts$';
const COMPOSITION_ROOT = '^src/(?!main\\.ts$)[^/]+$';
/** `accounts/core` holds the rows that keys refer to, so it lies far below the rest of `accounts`. */
const folderOf = (name) => (name === 'accounts' ? '^src/accounts/(?!core/)' : `^src/${name}/`);
const LAYERS = [ENTRY_POINT, '^src/cli/', COMPOSITION_ROOT, ...MODULES.map(folderOf)];

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((path, index) => ({
      name: 'module-order',
      comment: 'A module imports only those below it. To reach upwards, publish an event.',
      from: { path },
      to: { path: LAYERS.slice(0, index + 1) },
    })),
    {
      name: 'unlisted-module',
      comment: 'Give this folder its place in MODULES.',
      from: {},
      to: { path: '^src/', pathNot: LAYERS },
    },
    { name: 'no-cycles', from: {}, to: { circular: true } },
    { name: 'no-missing-imports', from: {}, to: { couldNotResolve: true } },
    {
      name: 'runtime-dependencies-only',
      comment: 'An installed package has only what package.json lists in "shippedDependencies".',
      from: { path: '^src/' },
      to: {
        dependencyTypes: ['npm-dev', 'npm-no-pkg'],
        dependencyTypesNot: ['type-only'],
        pathNot: ['@types', ...shippedDependencies].map((name) => `node_modules/${name}/`),
      },
    },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    exclude: '\\.test\\.ts$|^bench/peers/',
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
    },
  },
};
