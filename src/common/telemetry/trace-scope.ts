import { AsyncLocalStorage } from 'node:async_hooks';
import type { OutgoingHttpHeaders } from 'node:http';

/** What a trace tells of a decision. */
export interface TracedDecision {
  readonly refusal: { readonly code: string } | null;
  readonly key: {
    readonly id: string;
    readonly accountId: string;
    readonly environment: string;
  } | null;
}

export interface UpstreamSpan {
  answered(status: number): void;
  failed(error: Error): void;
  end(): void;
}

/**
 * What the request path can add to the trace that it runs in. No method takes a path, a header's
 * value or a message, which is how secrets stay out of traces.
 */
export interface TraceScope {
  /** The route rule that the request matched. At the gateway, it is the request's route too. */
  matched(pattern: string, at: 'gateway' | 'forward-auth'): void;
  decision<Result extends TracedDecision | null>(
    about: 'key' | 'caller',
    decide: () => Promise<Result>,
  ): Promise<Result>;
  /** Call as the statement is sent. A rejection of `result` counts as handled. */
  statement(system: 'postgresql' | 'redis', name: string, result: Promise<unknown>): void;
  /** Puts the new span's `traceparent` into `headers`. */
  upstream(origin: string, headers: OutgoingHttpHeaders): UpstreamSpan | undefined;
  /** The scope of work that is done once for a whole batch, of which this scope is a member. */
  sharedBy(members: readonly (TraceScope | undefined)[]): TraceScope;
}

/** Null until a request is traced, since its mere use slows every promise of the process. */
let storage: AsyncLocalStorage<TraceScope | undefined> | null = null;

export function activeScope(): TraceScope | undefined {
  return storage?.getStore();
}

export function inScope<Result>(scope: TraceScope, work: () => Result): Result {
  return (storage ??= new AsyncLocalStorage()).run(scope, work);
}

/** Runs a batch for its members, and not for whichever request happened to set it off. */
export function inBatchScope<Result>(
  batch: readonly { readonly scope: TraceScope | undefined }[],
  work: () => Result,
): Result {
  if (storage === null) return work();
  const members = batch.map(({ scope }) => scope);
  return storage.run(members.find(Boolean)?.sharedBy(members), work);
}
