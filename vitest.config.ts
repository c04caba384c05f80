import { configDefaults, defineConfig } from 'vitest/config';
import { findProgram } from './test/support/programs.js';

const shared = {
  execArgv: ['--import', new URL('test/support/typescript-in-workers.mjs', import.meta.url).href],
  maxWorkers: 2,
  // Loading NestJS and TypeORM again for each file would take a third of the run.
  isolate: false,
  setupFiles: ['test/support/after-each-file.ts'],
  // Tests wait for conditions, so these bound only a failure, and leave room for a busy machine.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 30_000 } },
};

/** These run once more on the database of test/support/awkward-database.ts, behind PgBouncer. */
const MAIN_END_TO_END = [
  ...['alerts', 'audit-chain', 'audit-export', 'compliance-reports', 'idempotency', 'import'],
  ...['keys', 'members', 'rate-limits', 'records', 'rotation', 'sharing', 'webhooks'],
  ...['outcomes', 'portal-keys', 'quota-alerts', 'quotas', 'statements'],
];

/** It builds the container image, which takes minutes. `--project main` leaves it out. */
const IMAGE = 'test/deploy/image.test.ts';

function awkwardProjects() {
  const awkwardPooler = findProgram('pgbouncer');
  if (awkwardPooler) {
    const include = MAIN_END_TO_END.map((name) => `test/e2e/${name}.test.ts`);
    return [{ test: { ...shared, name: 'awkward', include, provide: { awkwardPooler } } }];
  }
  if (process.env.REQUIRE_ALL_TESTS === '1')
    throw new Error('pgbouncer is not installed, and REQUIRE_ALL_TESTS=1 allows no skipping');
  console.warn('Skipped the tests on an awkward database: pgbouncer is not installed.');
  return [];
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: shared.maxWorkers,
    teardownTimeout: 60_000,
    projects: [
      {
        test: {
          ...shared,
          name: 'main',
          include: ['{src,test,examples,bench,dashboard,sdk}/**/*.test.ts'],
          exclude: [...configDefaults.exclude, IMAGE],
        },
      },
      { test: { ...shared, name: 'image', include: [IMAGE] } },
      ...awkwardProjects(),
    ],
  },
});
