// Preloaded into a service's processes. SIGUSR2 makes one describe itself, and SIGALRM jams its event loop.
import { cachedDataVersionTag } from 'node:v8';

// The tag is a hash of V8's flags, among other things.
const untuned = cachedDataVersionTag();

process.on('SIGUSR2', () => {
  const facts = { hasNest: 'getMetadata' in Reflect, isTuned: cachedDataVersionTag() !== untuned };
  console.log(`probe ${process.pid} ${JSON.stringify(facts)}`);
});

process.on('SIGALRM', () => {
  console.log(`jammed ${process.pid}`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120_000);
});
