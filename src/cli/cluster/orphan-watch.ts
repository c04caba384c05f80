import { Worker } from 'node:worker_threads';

const LOOK_MS = 250;

/** Long enough to write the buffered records, and too short to be in a new service's way. */
const LAST_FLUSH_MS = 2000;

const WATCH = `
  const { primary, lookMs, lastFlushMs } = require('node:worker_threads').workerData;
  const cell = new Int32Array(new SharedArrayBuffer(4));
  while (process.ppid === primary) Atomics.wait(cell, 0, 0, lookMs);
  Atomics.wait(cell, 0, 0, lastFlushMs);
  process.kill(process.pid, 'SIGKILL');`;

/** Kills this process soon after its parent. A thread does it, since the event loop may be stuck. */
export function dieWithPrimary(): void {
  const workerData = { primary: process.ppid, lookMs: LOOK_MS, lastFlushMs: LAST_FLUSH_MS };
  new Worker(WATCH, { eval: true, workerData, execArgv: [], env: {} }).unref();
}
