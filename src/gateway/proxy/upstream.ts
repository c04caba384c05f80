import { Pool } from 'undici';
import { SECOND_MS } from '../../common/clock.js';
import type { Refusal } from '../../common/errors/problem.js';
import type { Logger } from '../../common/telemetry/logger.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { hasUnknownCoding, listedNames } from './hop-by-hop.js';
import { type Answer, CLIENT_LEFT, refuse } from './answer.js';
import { ProxyExchange } from './proxy-exchange.js';
import { PrivateAddress } from './private-address.js';
import type { UpstreamRequest } from './upstream-request.js';

const CONNECT_TIMEOUT_MS = 10 * SECOND_MS;
const TIMEOUT_CODES = ['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_CONNECT_TIMEOUT'];

const UNREACHABLE: Refusal = {
  code: 'upstream_unavailable',
  detail: 'The API behind this gateway gave no answer. Your key is not at fault: try again later.',
};
const TOO_SLOW: Refusal = {
  code: 'upstream_timeout',
  detail:
    'The API behind this gateway did not answer in time. It may still have done the work, so ' +
    'check before you repeat a change.',
};
const UNKNOWN_CODING: Refusal = {
  code: 'invalid_request',
  detail: 'Transfer-Encoding may only be "chunked". Name a compression in Content-Encoding.',
};

/** One API behind the gateway. A change is sent once: a retry could repeat a payment. */
export class Upstream {
  readonly origin: string;
  readonly basePath: string;
  readonly eventStreams = new Set<ProxyExchange>();
  readonly address: PrivateAddress;
  private readonly pool: Pool;
  /** Uses no connection twice, so that a second try cannot meet another stale one. */
  private readonly retryPool: Pool;

  constructor(
    url: string | URL,
    timeoutSeconds: number,
    private readonly logger: Logger,
  ) {
    const { origin, pathname } = new URL(url);
    this.origin = origin;
    this.basePath = pathname.replace(/\/+$/, '');
    this.address = new PrivateAddress(origin, this.basePath);
    const timeoutMs = Math.ceil(timeoutSeconds * SECOND_MS);
    const options: Pool.Options = {
      factory: (to, given) => new Connection(to, given),
      connectTimeout: Math.min(timeoutMs, CONNECT_TIMEOUT_MS),
      headersTimeout: timeoutMs,
      // An event stream may be silent for hours. The client decides when to give up.
      bodyTimeout: 0,
    };
    this.pool = new Pool(origin, options);
    this.retryPool = new Pool(origin, { ...options, pipelining: 0 });
  }

  /** Resolves when the upstream's part is over and the request is on record. Never rejects. */
  forward(answer: Answer, request: UpstreamRequest): Promise<void> {
    const { raw } = answer.reply.request;
    if (raw.socket.destroyed) {
      return Promise.resolve(answer.record(CLIENT_LEFT)).catch(() => undefined);
    }
    const { te, 'transfer-encoding': codings } = raw.headers;
    if (hasUnknownCoding(codings)) return refuse(answer, UNKNOWN_CODING);
    if (te !== undefined && listedNames(te).includes('trailers')) request.headers.te = 'trailers';
    const trailers = request.trailers.length > 0 ? request.trailers : null;
    if (trailers) request.headers.trailer = trailers.join(', ');
    return new Promise((resolve) => {
      this.send(this.pool, new ProxyExchange(answer, request, trailers, this, resolve));
    });
  }

  sendAgain(exchange: ProxyExchange): void {
    exchange.connection = undefined;
    this.send(this.retryPool, exchange);
  }

  private send(pool: Pool, exchange: ProxyExchange): void {
    const options: ConnectionOptions = {
      method: exchange.answer.reply.request.method,
      path: this.basePath + exchange.sent.target,
      headers: exchange.sent.headers,
      upgrade: exchange.answer.onUpgrade ? 'websocket' : null,
      body: exchange.body,
      idempotent: false,
      user: exchange,
    };
    pool.dispatch(options, exchange);
  }

  /** The cause goes to the log only, as it names private addresses. */
  refusalFor(error: Error, requestId: string): Refusal {
    const code = 'code' in error ? String(error.code) : undefined;
    const fields = { upstream: this.origin, requestId, code, reason: error.message };
    this.logger.warn('The upstream failed', fields);
    return TIMEOUT_CODES.includes(code ?? '') ? TOO_SLOW : UNREACHABLE;
  }

  /** Event streams never end by themselves, and their clients reconnect. */
  endEventStreams(): void {
    for (const exchange of this.eventStreams) exchange.endAnswer();
  }

  /** Fails whatever is still under way. */
  async close(): Promise<void> {
    await Promise.all([this.pool.destroy(), this.retryPool.destroy()]);
  }
}
