import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, vi } from 'vitest';

export interface ReceivedSpan {
  traceId: string;
  spanId: string;
  parentSpanId?: string;
  name: string;
  kind: string;
  start: bigint;
  end: bigint;
  failed: boolean;
  attributes: Record<string, any>;
  resource: Record<string, any>;
}

const KINDS = ['unspecified', 'internal', 'server', 'client'];

const plain = (attributes: any[]) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

/** An OTLP receiver on loopback. It reads JSON, and keeps protobuf as it came. */
export async function startCollector() {
  const exports: { url?: string; headers: IncomingHttpHeaders; body: Buffer }[] = [];
  const spans: ReceivedSpan[] = [];
  const behaviour = { answer: 200 as number | 'never' };
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    const sent = await buffer(request).catch(() => null);
    if (sent === null) return;
    const body = headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
    exports.push({ url, headers, body });
    if (behaviour.answer === 'never') return;
    response.writeHead(behaviour.answer).end();
    if (headers['content-type'] !== 'application/json') return;
    for (const { resource, scopeSpans } of JSON.parse(body.toString()).resourceSpans) {
      for (const span of scopeSpans.flatMap((scope: any) => scope.spans)) {
        spans.push({
          ...span,
          kind: KINDS[span.kind],
          start: BigInt(span.startTimeUnixNano),
          end: BigInt(span.endTimeUnixNano),
          failed: span.status.code === 2,
          attributes: plain(span.attributes),
          resource: plain(resource.attributes),
        });
      }
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    /** Makes a service send its spans here at once, as JSON. */
    env: {
      OTEL_EXPORTER_OTLP_ENDPOINT: url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_BSP_SCHEDULE_DELAY: '10',
    },
    exports,
    spans,
    behaviour,
    /** Waits for a request's server span, and gives its trace in order of start. */
    async traceOf(requestId: unknown) {
      const isIt = ({ attributes }: ReceivedSpan) =>
        attributes['pocketbook.request.id'] === requestId;
      await vi.waitFor(() => expect(spans.some(isIt)).toBe(true), { timeout: 10_000 });
      const { traceId } = spans.find(isIt)!;
      return spans
        .filter((span) => span.traceId === traceId)
        .sort((a, b) => Number(a.start - b.start));
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

export type Collector = Awaited<ReturnType<typeof startCollector>>;
