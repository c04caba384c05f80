import { hash } from 'node:crypto';
import {
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type Server,
  ServerResponse,
} from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { MINUTE_MS } from '../../common/clock.js';
import { DRAIN_MS } from '../../common/http/drain.js';
import { type Refusal, STORE_UNAVAILABLE } from '../../common/errors/problem.js';
import { sendProblem } from '../../common/errors/send-problem.js';
import { committed } from '../in-flight-requests.js';
import { type Answer, refuse } from '../proxy/answer.js';
import { Relay } from './relay.js';

const SWITCHING_PROTOCOLS = 101;
/** RFC 6455, section 1.3. */
const ACCEPT_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

const NOT_A_WEBSOCKET: Refusal = {
  code: 'upstream_unavailable',
  detail:
    'The API behind this gateway answered 101 without completing the WebSocket handshake. Your ' +
    'key is not at fault: tell its operator.',
};

/** The connections that asked for a WebSocket, from the handshake until they close. */
export class WebSockets {
  private readonly sockets = new Set<Duplex>();
  private readonly relays = new Set<Relay>();
  private stopping = false;

  /** Routes each handshake as the GET that it is, so that any answer but 101 is an ordinary one. */
  listenOn(server: Server): void {
    server.on('upgrade', (request: IncomingMessage, socket: Socket, early: Buffer) => {
      this.sockets.add(socket);
      socket.on('error', ignore).on('close', () => this.sockets.delete(socket));
      socket.setKeepAlive(true, MINUTE_MS).unshift(early);
      server.emit('request', request, responseOn(socket, request));
    });
  }

  isHandshake(request: IncomingMessage): boolean {
    return this.sockets.size > 0 && this.sockets.has(request.socket);
  }

  /** Hands on the upstream's 101. Resolves when both connections are closed, and never rejects. */
  async relay(answer: Answer, upstream: Duplex, headers: OutgoingHttpHeaders): Promise<void> {
    const { reply } = answer;
    const { raw: request } = reply.request;
    upstream.on('error', ignore);
    // Any other protocol would be a tunnel, through which requests pass unjudged.
    if (headers['sec-websocket-accept'] !== acceptFor(request)) {
      upstream.destroy();
      return refuse(answer, NOT_A_WEBSOCKET);
    }
    const record = answer.record(SWITCHING_PROTOCOLS);
    if (record !== undefined && !(await committed(record))) {
      upstream.destroy();
      return sendProblem(reply, STORE_UNAVAILABLE);
    }
    if (!request.socket.destroyed && !upstream.destroyed && sendHead(answer, headers)) {
      return this.keep(answer, new Relay(request.socket, upstream));
    }
    reply.hijack();
    request.socket.destroy();
    upstream.destroy();
  }

  /** Node.js has let go of these connections, so closing a port does not end them. */
  close(): void {
    this.stopping = true;
    for (const relay of this.relays) relay.goAway();
    setTimeout(() => this.sockets.forEach((socket) => socket.destroy()), DRAIN_MS).unref();
  }

  private async keep({ connection }: Answer, relay: Relay): Promise<void> {
    if (connection) connection.carrier = relay;
    this.relays.add(relay);
    if (this.stopping) relay.goAway();
    await relay.closed;
    this.relays.delete(relay);
  }
}

/** Does for one last answer what Node.js does on a connection that it still manages. */
function responseOn(socket: Socket, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  const onDrain = (): void => void response.emit('drain');
  const onEnd = (): void => void socket.destroy();
  socket.on('drain', onDrain).on('end', onEnd);
  return response.once('finish', () => {
    socket.off('drain', onDrain).off('end', onEnd);
    if (response.statusCode === SWITCHING_PROTOCOLS) response.detachSocket(socket);
    else socket.resume().destroySoon();
  });
}

function acceptFor({ headers }: IncomingMessage): string {
  return hash('sha1', (headers['sec-websocket-key'] ?? '') + ACCEPT_GUID, 'base64');
}

/** False when the upstream sent a header that Node.js will not write. */
function sendHead({ reply }: Answer, headers: OutgoingHttpHeaders): boolean {
  reply.hijack();
  try {
    const switching = { ...headers, connection: 'Upgrade', upgrade: 'websocket' };
    reply.raw.writeHead(SWITCHING_PROTOCOLS, switching).end();
    return true;
  } catch {
    return false;
  }
}

function ignore(): void {
  // A socket that fails also closes, and that is acted on.
}
