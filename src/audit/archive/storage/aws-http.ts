import { setTimeout as sleep } from 'node:timers/promises';
import { type LookUp, unquote } from '../../../config/settings.js';

const RETRY_PAUSES_MS = [200, 1000];
const TIMEOUT_MS = 120_000;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Reads the `AWS_*` variables. As with every setting, a blank one counts as unset. */
export class AwsVariables {
  constructor(private readonly lookUp: LookUp) {}

  get(name: string): string | undefined {
    return unquote(this.lookUp(`AWS_${name}`) ?? '') || undefined;
  }

  get region(): string {
    return this.get('REGION') ?? this.get('DEFAULT_REGION') ?? 'us-east-1';
  }

  /** Undefined for AWS itself. */
  endpoint(service: 's3' | 'sts'): string | undefined {
    const name = [`ENDPOINT_URL_${service.toUpperCase()}`, 'ENDPOINT_URL'].find((n) => this.get(n));
    if (name === undefined) return undefined;
    const url = this.get(name) ?? '';
    if (/^https?:\/\/[^@?#]+$/i.test(url) && URL.canParse(url)) return url.replace(/\/+$/, '');
    throw new Error(`AWS_${name} must be an http:// or https:// address with no password or query`);
  }

  awsHost(service: 's3' | 'sts'): string {
    return `${service}.${this.region}.amazonaws.com${this.region.startsWith('cn-') ? '.cn' : ''}`;
  }
}

class Refusal extends Error {
  constructor(
    readonly status: number,
    body: string,
  ) {
    // The rest of an error's body can repeat the request's session token.
    const said = [xmlText(body, 'Code'), xmlText(body, 'Message')?.slice(0, 200)];
    super([`HTTP ${status}`, ...said].filter(Boolean).join(': '));
  }
}

/** Gives the body of a successful answer. A lost connection, a 429 and a 5xx are tried again. */
export async function callAws(
  url: string,
  init: RequestInit,
  stopping?: AbortSignal,
): Promise<Buffer> {
  for (const pause of RETRY_PAUSES_MS) {
    try {
      return await callOnce(url, init, stopping);
    } catch (error) {
      if (error instanceof Refusal && error.status < 500 && error.status !== 429) throw error;
      await sleep(pause, undefined, { signal: stopping });
    }
  }
  return callOnce(url, init, stopping);
}

async function callOnce(url: string, init: RequestInit, stopping?: AbortSignal): Promise<Buffer> {
  stopping?.throwIfAborted();
  const call = new AbortController();
  const stop = (): void => call.abort();
  const timer = setTimeout(() => call.abort(new Error('no answer in two minutes')), TIMEOUT_MS);
  stopping?.addEventListener('abort', stop);
  try {
    const response = await fetch(url, { ...init, redirect: 'manual', signal: call.signal });
    const body = Buffer.from(await response.arrayBuffer());
    if (!response.ok) throw new Refusal(response.status, body.toString());
    return body;
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener('abort', stop);
  }
}

/** The text of the first such element. The answers that are read here have no attributes or CDATA. */
export function xmlText(xml: string, element: string): string | undefined {
  return new RegExp(`<${element}>([^<]*)</${element}>`)
    .exec(xml)?.[1]
    ?.replace(/&(#?)(\w+);/g, (whole, numeric: string, name: string) =>
      numeric ? String.fromCodePoint(Number(`0${name}`)) : (ENTITIES[name] ?? whole),
    );
}
