import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { assertAllRecorded, byForwardAuth, byVerify, TRUST_LOOPBACK } from '../doors.js';
import { Load, type LoadRequest } from '../load.js';
import { type Contender, printRatio, race } from '../race.js';
import { seedKeys } from '../seed-keys.js';
import type { Suite } from '../suite.js';
import { JOB_PERIOD_SECONDS, payingForJobs } from '../timed-jobs.js';

// Relative to the compiled file, which is in dist/bench/suites.
const PEERS = fileURLToPath(new URL('../../../bench/peers', import.meta.url));

export const peersSuite: Suite = {
  name: 'peers',
  summary: 'forward-auth and verify beside bare Fastify, openkey and better-auth',

  async run(stack, plan) {
    installPeers();
    const service = await stack.startService(TRUST_LOOPBACK);
    const keys = await seedKeys(service, plan.keys, ['transactions.read']);
    const [caller = ''] = await seedKeys(service, 1, ['keys.verify']);
    const KEYS_FILE = join(stack.folder, 'keys');
    writeFileSync(KEYS_FILE, keys.join('\n'));
    const load = new Load(stack.folder, keys.map(byForwardAuth), plan);
    const longPlan = { ...plan, seconds: JOB_PERIOD_SECONDS };
    const ours = (name: string, request: (key: string) => LoadRequest): Contender =>
      payingForJobs(name, service, new Load(stack.folder, keys.map(request), longPlan));

    const REDIS_URL = await stack.startRedis();
    const DATABASE_URL = (await stack.startDatabase()).url;
    const { bare, openkey, betterAuth, forwardAuth, verify } = await race(
      {
        bare: { name: 'Bare Fastify', server: await stack.startServer('bare'), load },
        openkey: {
          name: 'openkey on Redis',
          server: await stack.startPeer('openkey', { KEYS_FILE, REDIS_URL }),
          load,
        },
        betterAuth: {
          name: 'better-auth on PostgreSQL',
          server: await stack.startPeer('better-auth', { KEYS_FILE, DATABASE_URL }),
          load,
        },
        forwardAuth: ours('Forward-auth', byForwardAuth),
        verify: ours('Verify', (key) => byVerify(key, caller)),
      },
      plan,
    );
    printRatio('Forward-auth / bare Fastify', forwardAuth, bare, 0.65);
    printRatio('Forward-auth / openkey', forwardAuth, openkey, 1.5);
    printRatio('Forward-auth / better-auth', forwardAuth, betterAuth, 20);
    printRatio('Verify / forward-auth', verify, forwardAuth, 0.7);
    await assertAllRecorded(service, [forwardAuth, verify], plan);
  },
};

function installPeers(): void {
  if (existsSync(join(PEERS, 'node_modules/.package-lock.json'))) return;
  console.error('Installing the peers under bench/peers...');
  const args = ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', args, { cwd: PEERS, stdio: ['ignore', 'ignore', 'inherit'] });
}
