// The tests that need no build and no outside program, and answer in about a minute.
import { install } from './install.mjs';
import { runProgram } from './run-program.mjs';

const END_TO_END = ['access-matrix', 'doors', 'keys', 'rate-limits', 'rotation', 'sharing'];
const FILES = [
  'src/',
  'test/architecture/cli-docs',
  'test/architecture/doc-links',
  'test/architecture/error-docs',
  'test/architecture/route-access',
  'test/integration/entities',
  'test/integration/statements',
  'test/release/api',
  'test/sdk/generated',
  ...END_TO_END.map((name) => `test/e2e/${name}.test.ts`),
];

await install();
process.env.NODE_ENV = 'test';
await runProgram(process.execPath, [
  'node_modules/vitest/vitest.mjs',
  'run',
  ...FILES,
  '--project=main',
  '--exclude=src/database/embedded/**',
  ...process.argv.slice(2),
]);
