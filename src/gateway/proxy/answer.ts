import type { OutgoingHttpHeaders } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { type Refusal, STORE_UNAVAILABLE, statusOf } from '../../common/errors/problem.js';
import { sendProblem } from '../../common/errors/send-problem.js';
import type { OpenConnection } from '../../verification/open-connections.service.js';

/** The status on record for a client that left before its answer began. */
export const CLIENT_LEFT = 499;

/** An answer that is owed to a client. */
export interface Answer {
  readonly reply: FastifyReply;
  /** Added to whatever is sent. Their names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** Has the last word on the headers of an answer that is relayed. */
  readonly editHeaders?: (headers: OutgoingHttpHeaders) => void;
  /** Called once, before the head is sent. A promise holds the head back; if it rejects, 503. */
  record(status: number): Promise<void> | undefined;
  /** The upstream's `X-Usage-Cost`, set before `record` is called. */
  statedCost?: string | string[];
  /** Set once a key is admitted, so that the key's end can cut the answer. */
  connection?: OpenConnection;
  /** Set for a WebSocket handshake. It takes over when the upstream answers 101. */
  onUpgrade?: (upstream: Duplex, headers: OutgoingHttpHeaders) => Promise<void>;
}

export async function refuse(answer: Answer, refusal: Refusal): Promise<void> {
  try {
    await answer.record(statusOf(refusal));
    sendProblem(answer.reply.headers(answer.headers), refusal);
  } catch {
    sendProblem(answer.reply, STORE_UNAVAILABLE);
  }
}
