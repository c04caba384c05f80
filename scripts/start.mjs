import { DASHBOARD, LIBRARIES, SERVICE } from './build-steps.mjs';
import { setUp } from './set-up.mjs';

await setUp([LIBRARIES, SERVICE, DASHBOARD]);
// The service runs in this process, which package.json starts with `exec`, so that a signal sent
// to npm reaches the service and npm waits for its last flush.
await import(new URL('../dist/src/main.js', import.meta.url).href);
