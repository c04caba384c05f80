// What each worker process runs: an ordinary replica, which takes its settings from the primary.
import { inspect } from 'node:util';
import { StartupError } from '../../common/errors/startup-error.js';
import { tuneRuntime } from '../tune-runtime.js';
import { dieWithPrimary } from './orphan-watch.js';
import { PrimaryLink } from './primary-link.js';

tuneRuntime();
// Ctrl-C also ends a `| tee`, and the broken pipe must not cut the last flush short.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
const primary = new PrimaryLink();
dieWithPrimary();

try {
  const start = await Promise.race([
    primary.ask({ type: 'loaded' }, 'start'),
    primary.stopRequested,
  ]);
  if (start) {
    const { runReplica } = await import('./replica.js');
    await runReplica(start.assignment, primary);
  }
  process.exit(0);
} catch (error) {
  const isStartupError = error instanceof StartupError;
  const message = isStartupError ? error.message : inspect(error);
  await primary.send({ type: 'failed', message, isStartupError });
  process.exit(1);
}
