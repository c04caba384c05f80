import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { RELEASES } from './commit-build.js';
import { Stack } from './stack.js';
import { BenchError } from './bench-error.js';
import type { Plan, Suite } from './suite.js';
import { alertsSuite } from './suites/alerts.js';
import { archiveSuite } from './suites/archive.js';
import { connectionsSuite } from './suites/connections.js';
import { customersSuite } from './suites/customers.js';
import { dueKeysSuite } from './suites/due-keys.js';
import { floodSuite } from './suites/flood.js';
import { gatewaySuite } from './suites/gateway.js';
import { historySuite } from './suites/history.js';
import { importSuite } from './suites/import.js';
import { isolationSuite } from './suites/isolation.js';
import { manyKeysSuite } from './suites/many-keys.js';
import { meteringSuite } from './suites/metering.js';
import { nginxSuite } from './suites/nginx.js';
import { openapiSuite } from './suites/openapi.js';
import { peersSuite } from './suites/peers.js';
import { privilegeSuite } from './suites/privilege.js';
import { regressionSuite } from './suites/regression.js';
import { reportsSuite } from './suites/reports.js';
import { settingsSuite } from './suites/settings.js';
import { storageSuite } from './suites/storage.js';
import { uploadSuite } from './suites/upload.js';

const SUITES: readonly Suite[] = [
  nginxSuite,
  gatewaySuite,
  peersSuite,
  regressionSuite,
  settingsSuite,
  meteringSuite,
  openapiSuite,
  floodSuite,
  uploadSuite,
  connectionsSuite,
  dueKeysSuite,
  importSuite,
  alertsSuite,
  customersSuite,
  reportsSuite,
  isolationSuite,
  manyKeysSuite,
  historySuite,
  privilegeSuite,
  storageSuite,
  archiveSuite,
];

const USAGE = [
  'Usage: npm run bench -- [suite...] [--rounds 5] [--seconds 5] [--keys 10000] [--records 10000000] [--against COMMIT]',
  ...SUITES.map(
    ({ name, summary, long }) =>
      `  ${name.padEnd(13)}${summary}${long ? ' (only when named)' : ''}`,
  ),
].join('\n');

function readArguments(): { suites: readonly Suite[]; plan: Plan } {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: 'string', default: '5' },
      seconds: { type: 'string', default: '5' },
      records: { type: 'string', default: '10000000' },
      keys: { type: 'string', default: '10000' },
      against: { type: 'string', default: RELEASES['1.0'] },
    },
  });
  const count = (name: keyof typeof values, most: number): number => {
    const value = Number(values[name]);
    if (Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw new BenchError(`--${name} must be a whole number from 1 to ${most}.`);
  };
  const named = positionals.map((name) => {
    const suite = SUITES.find((one) => one.name === name.toLowerCase());
    if (suite === undefined) throw new BenchError(`There is no suite "${name}".\n${USAGE}`);
    return suite;
  });
  return {
    suites: named.length > 0 ? named : SUITES.filter((suite) => !suite.long),
    plan: {
      rounds: count('rounds', 50),
      seconds: count('seconds', 120),
      keys: count('keys', 1_000_000),
      records: count('records', 100_000_000),
      connections: 32,
      against: values.against,
    },
  };
}

async function runSuite(suite: Suite, plan: Plan): Promise<void> {
  console.log(`\n## ${suite.name}: ${suite.summary}\n`);
  const stack = new Stack();
  // PostgreSQL is outside this process group, so Ctrl-C alone would leave it running.
  const interrupt = (): void => void stack.stop().finally(() => process.exit(130));
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    await suite.run(stack, plan);
  } finally {
    await stack.stop();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

try {
  const { suites, plan } = readArguments();
  console.log(`Node.js ${process.version}, ${availableParallelism()} cores, ${cpus()[0]?.model}`);
  for (const suite of suites) await runSuite(suite, plan);
} catch (error) {
  const badOption =
    error instanceof Error && 'code' in error && /PARSE_ARGS/.test(String(error.code));
  console.error(badOption ? USAGE : error instanceof BenchError ? error.message : error);
  process.exitCode = 1;
}
