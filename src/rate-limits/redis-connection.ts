import type { RedisOptions } from 'ioredis';
import { SECOND_MS } from '../common/clock.js';
import { SCRIPTS, type ScriptName } from './redis-scripts.js';

export const TIMEOUT_MS = 2 * SECOND_MS;
/** Each switch of store starts the windows afresh, so a Redis that is failing is left alone a while. */
export const RETRY_MS = 2 * SECOND_MS;

/** For every connection to a node that holds counters. */
export const NODE_OPTIONS = {
  scripts: SCRIPTS,
  connectTimeout: TIMEOUT_MS,
  commandTimeout: TIMEOUT_MS,
  // A count that is sent late or twice would charge a request that was answered long ago.
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
} satisfies RedisOptions;

export type ScriptCall = readonly [key: string, ...values: (string | number)[]];
export type Reply = [error: Error | null, answer: unknown];
/** What the driver adds to a client for `SCRIPTS`. It loads a script on any node that lacks it. */
export type Scripted = Record<ScriptName, (...call: ScriptCall) => Promise<unknown>>;

/** One server, the master that Sentinel names, or a cluster. It reconnects by itself. */
export interface RedisConnection {
  /** Whether it is worth sending anything. */
  readonly isReady: boolean;
  /** Whether every node that holds counters is connected. */
  readonly isWhole: boolean;
  /** Rejects if the first attempt to connect fails. */
  opened(signal: AbortSignal): Promise<unknown>;
  /** Gives a reply for each call, in order, and never rejects. */
  run(script: ScriptName, calls: readonly ScriptCall[]): Promise<Reply[]>;
  /** After a failed call: finds out again where the counters are. */
  reset(): void;
  close(): void;
}
