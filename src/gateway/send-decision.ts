import type { FastifyReply } from 'fastify';

/** A 200, written past Fastify, whose handling of ten headers costs more than the decision. */
export function sendDecision(
  reply: FastifyReply,
  told: readonly Readonly<Record<string, string>>[],
  body = '',
): void {
  const head = ['x-request-id', reply.request.id, 'cache-control', 'no-store'];
  for (const headers of told) for (const name in headers) head.push(name, headers[name] as string);
  head.push('content-length', String(Buffer.byteLength(body)));
  reply.raw.writeHead(200, head);
  reply.hijack().raw.end(body);
}
