import type { IncomingMessage } from 'node:http';
import { type DynamicModule, VersioningType } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { newFastifyOptions, originForm } from '../common/http/fastify-options.js';
import { InputPipe } from '../common/input/input.pipe.js';
import type { Logger } from '../common/telemetry/logger.js';
import { Settings } from '../config/settings.js';
import { isKeyParameterName } from '../verification/presented-key.js';
import { TracingService } from '../tracing/tracing.service.js';
import { dropUnreadableContentType, withoutTrailingSlash } from './lenient-requests.js';
import { nestLogger } from './nest-logger.js';
import { ProblemFilter } from './problem.filter.js';

export interface Server {
  readonly app: NestFastifyApplication;
  readonly fastify: FastifyInstance;
  /** Fills as routes are registered. */
  readonly routes: readonly { method: string; url: string }[];
}

/** The Nest application on Fastify, not yet initialised. */
export async function createServer(root: DynamicModule, logger: Logger): Promise<Server> {
  const adapter = new FastifyAdapter({
    ...newFastifyOptions(),
    rewriteUrl: (request: IncomingMessage) => {
      request.url = originForm(request);
      return withoutTrailingSlash(request);
    },
    skipMiddie: true,
  } as never);
  const fastify = adapter.getInstance<FastifyInstance>();
  const routes: { method: string; url: string }[] = [];
  fastify.addHook('onRoute', ({ method, url }) => {
    for (const one of [method].flat()) routes.push({ method: one, url });
  });
  // Nest cannot give one route its own body limit, so the route's config carries it to Fastify.
  fastify.addHook('onRoute', (route) => {
    const { bodyLimit } = (route.config ?? {}) as { bodyLimit?: number };
    if (bodyLimit !== undefined) route.bodyLimit = bodyLimit;
  });
  fastify.removeAllContentTypeParsers();
  // JSON is named, because Fastify parses a type anew each time that only "*" takes it.
  fastify.addContentTypeParser(
    ['application/json', '*'],
    { parseAs: 'buffer' },
    (_request, body, done) => done(null, body),
  );

  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger: nestLogger(logger),
    bodyParser: false,
    abortOnError: false,
  });
  await app.get(TracingService).watch(fastify);
  app.enableVersioning({ type: VersioningType.URI, prefix: 'api/v' });
  const settings = app.get(Settings);
  app.useGlobalPipes(new InputPipe((name) => isKeyParameterName(name, settings)));
  app.useGlobalFilters(new ProblemFilter(logger));
  fastify.addHook('onRoute', (route) => {
    // The gateway's catch-all speaks for the upstream, and sets its own headers.
    if (route.url === '*' || route.url === '/*') return;
    route.onRequest = [
      (request, reply, done): void => {
        reply.headers({
          'x-request-id': request.id,
          'cache-control': 'no-store',
          'x-content-type-options': 'nosniff',
        });
        dropUnreadableContentType(request.raw);
        done();
      },
      ...[route.onRequest ?? []].flat(),
    ];
  });
  return { app, fastify, routes };
}
