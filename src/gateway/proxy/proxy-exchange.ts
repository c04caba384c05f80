import type {
  IncomingHttpHeaders,
  IncomingMessage,
  OutgoingHttpHeaders,
  ServerResponse,
} from 'node:http';
import { type Duplex, PassThrough } from 'node:stream';
import type { Dispatcher } from 'undici';
import { type Refusal, STORE_UNAVAILABLE } from '../../common/errors/problem.js';
import { sendProblem } from '../../common/errors/send-problem.js';
import { COST_HEADER } from '../identity-headers.js';
import { activeScope, type UpstreamSpan } from '../../common/telemetry/trace-scope.js';
import { answerHeaders, answerTrailerNames, reasonPhrase } from './answer-headers.js';
import { type Answer, CLIENT_LEFT, refuse } from './answer.js';
import type { Connection } from './connection.js';
import { inviteBody } from './expect-continue.js';
import { hasUnknownCoding } from './hop-by-hop.js';
import type { PrivateAddress } from './private-address.js';
import { trailerLines } from './request-trailers.js';
import type { UpstreamRequest } from './upstream-request.js';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

interface ExchangeOwner {
  readonly origin: string;
  readonly address: PrivateAddress;
  /** The exchanges whose answer is an open event stream. */
  readonly eventStreams: Set<ProxyExchange>;
  refusalFor(error: Error, requestId: string): Refusal;
  /** Sends the exchange's request on a new connection. */
  sendAgain(exchange: ProxyExchange): void;
}

/** One request on its way to the upstream and its answer on the way back, with back-pressure. */
export class ProxyExchange implements Dispatcher.DispatchHandler {
  readonly body: PassThrough | null = null;
  connection: Connection | undefined;

  private readonly request: IncomingMessage;
  private readonly response: ServerResponse;
  private readonly client: NodeJS.EventEmitter;
  private readonly span: UpstreamSpan | undefined;
  private state: 'waiting' | 'recording' | 'streaming' | 'over' = 'waiting';
  private controller: Dispatcher.DispatchController | undefined;
  /** What the upstream did while the head was held back for its record. */
  private held: (() => void)[] = [];
  private headFlushed = false;
  /** The answer's head is all of it, whatever length it states. */
  private isBodiless = false;
  private stopTrailers: (() => void) | undefined;

  constructor(
    readonly answer: Answer,
    readonly sent: UpstreamRequest,
    /** The names of the request's trailers that are passed on. */
    private readonly trailers: string[] | null,
    private readonly owner: ExchangeOwner,
    private readonly done: (outcome?: Promise<void>) => void,
  ) {
    this.request = answer.reply.request.raw;
    this.response = answer.reply.raw;
    this.span = activeScope()?.upstream(owner.origin, sent.headers);
    if (answer.connection) answer.connection.carrier = this;
    // A pipelined answer that waits its turn has no socket yet, and is not told when that closes.
    this.client = this.response.socket ? this.response : this.request.socket;
    this.client.on('close', this.onClientLeft);

    const { headers } = this.request;
    if (headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0) {
      // undici gives a body that has already ended a length, unless it is in object mode.
      const body = trailers ? new PassThrough({ objectMode: true }) : new PassThrough();
      // undici destroys a body that it cannot send, and the client's socket must outlive that.
      this.body = this.request.pipe(body).on('error', ignore);
      inviteBody(this.response);
    }
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.state === 'over') return this.cancelUpstream();
    const { connection, request, trailers } = this;
    connection?.begin(this.body !== null);
    if (trailers)
      this.stopTrailers = connection?.sendTrailers(() => trailerLines(request, trailers));
  }

  onResponseStart(
    controller: Dispatcher.DispatchController,
    status: number,
    headers: IncomingHttpHeaders,
    reason?: string,
  ): void {
    // Interim answers stop here, since some HTTP/1.1 clients take one for the final answer.
    if (status < 200 || this.state !== 'waiting') return;
    this.isBodiless = status === 204 || status === 304 || this.request.method === 'HEAD';
    if (!this.isBodiless && hasUnknownCoding(headers['transfer-encoding'])) {
      return controller.abort(new Error('The answer has a transfer coding other than chunked.'));
    }
    this.state = 'recording';
    this.span?.answered(status);
    this.answer.statedCost = headers[COST_HEADER];
    const recorded = this.answer.record(status);
    if (recorded === undefined) this.sendHead(status, headers, reason);
    else {
      recorded.then(
        () => this.sendHead(status, headers, reason),
        () => this.withhold(STORE_UNAVAILABLE),
      );
    }
  }

  onRequestUpgrade(_: unknown, code: number, headers: IncomingHttpHeaders, socket: Duplex): void {
    this.span?.answered(code);
    this.controller = undefined;
    this.answer.statedCost = headers[COST_HEADER];
    if (this.state !== 'waiting') socket.destroy();
    else this.finish(this.answer.onUpgrade?.(socket, this.headersFor(headers)));
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (this.state === 'recording') {
      controller.pause();
      this.held.push(() => this.response.write(chunk));
    } else if (this.state === 'streaming') {
      this.headFlushed = true;
      if (this.response.write(chunk)) return;
      controller.pause();
      this.response.once('drain', () => controller.resume());
    }
  }

  onResponseEnd(_?: unknown, trailers?: IncomingHttpHeaders): void {
    this.controller = undefined;
    this.stopTrailers?.();
    if (trailers && Object.keys(trailers).length > 0) this.addTrailers(trailers);
    if (this.state === 'recording') this.held.push(() => this.endAnswer());
    else this.endAnswer();
  }

  onResponseError(_: unknown, error: Error): void {
    this.controller = undefined;
    if (this.state === 'over') return;
    // undici faults a 204 or 304 for lacking the body that its Content-Length describes.
    if (this.isBodiless && this.state !== 'waiting') return this.onResponseEnd();
    if (this.state === 'waiting' && this.isRepeatable() && this.connection?.wasStale(error)) {
      return this.owner.sendAgain(this);
    }
    this.fail(error);
  }

  private isRepeatable(): boolean {
    return this.body === null && SAFE_METHODS.has(this.request.method ?? '');
  }

  private fail(error: Error): void {
    this.span?.failed(error);
    const refusal = this.owner.refusalFor(error, this.answer.reply.request.id);
    if (this.state === 'waiting') this.finish(refuse(this.answer, refusal));
    else if (this.state === 'recording') this.held.push(() => this.breakOff());
    else this.breakOff();
  }

  /** Ends the answer where it stands. Only right for a stream that the client will reopen. */
  endAnswer(): void {
    if (this.state !== 'streaming') return;
    this.headFlushed = true;
    this.response.end();
    this.finish();
  }

  /** Its key no longer passes. A client that has had no head yet is told why. */
  cut(refusal: Refusal): void {
    if (this.state === 'over') return;
    if (this.state === 'streaming') return this.breakOff();
    // Or the rest of an upload would be read for as long as the client cares to send it.
    this.answer.reply.header('connection', 'close');
    if (this.state === 'waiting') this.finish(refuse(this.answer, refusal));
    else this.withhold(refusal);
  }

  /** Closes the connection, which is the only way to tell a client that a body is incomplete. */
  private breakOff(): void {
    this.finish();
    // To HTTP/1.0 an orderly close is how a whole body ends.
    if (this.request.httpVersionMinor === 0) this.response.socket?.resetAndDestroy();
    this.response.destroy();
  }

  private addTrailers(received: IncomingHttpHeaders): void {
    const trailers = answerHeaders(received, {}, this.owner.address, this.sent);
    for (const name of ['content-length', 'x-request-id', ...Object.keys(this.answer.headers)]) {
      delete trailers[name];
    }
    this.response.addTrailers(trailers);
  }

  private headersFor(received: IncomingHttpHeaders): OutgoingHttpHeaders {
    const { reply, headers: ours } = this.answer;
    const headers = answerHeaders(received, ours, this.owner.address, this.sent);
    headers['x-request-id'] = reply.request.id;
    this.answer.editHeaders?.(headers);
    return headers;
  }

  private sendHead(status: number, received: IncomingHttpHeaders, reason?: string): void {
    if (this.state !== 'recording') return;
    const headers = this.headersFor(received);
    if (status === 204) delete headers['content-length'];
    const trailer = answerTrailerNames(received.trailer);
    if (trailer !== '' && this.isChunked(headers)) headers.trailer = trailer;
    if (String(headers['content-type']).startsWith('text/event-stream')) {
      this.owner.eventStreams.add(this);
    }
    this.state = 'streaming';
    this.answer.reply.hijack();
    try {
      this.response.writeHead(status, reasonPhrase(reason), headers);
    } catch (error) {
      this.fail(error instanceof Error ? error : new Error(String(error)));
      return;
    }
    // A body that came with the head shares its packet. An idle stream gets its head alone.
    process.nextTick(() => {
      // Unlike flushHeaders(), this keeps header bytes that are not ASCII.
      if (!this.headFlushed && !this.response.writableEnded) this.response.write('', 'latin1');
    });
    for (const step of this.held.splice(0)) step();
    this.controller?.resume();
  }

  /** Node.js refuses to announce trailers on any other answer. */
  private isChunked(headers: OutgoingHttpHeaders): boolean {
    const hasLength = this.isBodiless || headers['content-length'] !== undefined;
    return !hasLength && this.request.httpVersionMinor > 0;
  }

  private withhold(refusal: Refusal): void {
    if (this.state !== 'recording') return;
    this.finish();
    sendProblem(this.answer.reply, refusal);
  }

  private readonly onClientLeft = (): void => {
    this.finish(
      this.state === 'waiting' ? this.answer.record(CLIENT_LEFT)?.catch(ignore) : undefined,
    );
  };

  private finish(outcome?: Promise<void>): void {
    if (this.state === 'over') return;
    this.state = 'over';
    this.span?.end();
    this.owner.eventStreams.delete(this);
    this.client.off('close', this.onClientLeft);
    this.cancelUpstream();
    // The rest of an upload is read and dropped, so that the client gets to read its answer.
    if (this.body) this.request.unpipe(this.body).resume();
    this.done(outcome);
  }

  private cancelUpstream(): void {
    this.controller?.abort(new Error('The answer is no longer wanted.'));
  }
}

function ignore(): void {
  // The same failure is reported elsewhere: by undici to the exchange, or by the recorder to the log.
}
