import type { INestApplication } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { accessOf } from '../common/access/route-access.js';
import { operationOf } from '../common/openapi/operation.js';
import {
  type OperationObject,
  PROBLEM_SCHEMA,
  type SchemaObject,
} from '../common/openapi/problem-responses.js';
import { publicPath } from '../common/http/public-path.js';
import { PORTAL_COOKIE, SESSION_COOKIE } from '../common/http/session-cookie.js';
import { Settings } from '../config/settings.js';
import { isIdempotent } from '../idempotency/idempotency.interceptor.js';
import { describeAccess } from './describe-access.js';
import { DOOR_MODELS, doorPaths } from './describe-gateway-routes.js';

const INTRODUCTION =
  'Issue API keys, limit them, rotate them and see how they are used. ' +
  'Press **Authorize** and paste a key to try the routes. Errors follow RFC 9457, with a stable `code`.';

const SESSION_NOTE =
  'A signed-in member. `POST /api/v1/sessions` sets this cookie, and the browser sends it by itself.';

const PORTAL_NOTE =
  "A customer's portal session. `POST /api/v1/sessions/portal` sets this cookie. Beside a member's cookie, it counts only with the header `Pocketbook-Session: portal`.";

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description:
    'Makes a retry safe: a repeat within 24 hours gets the first answer again. Use a UUID.',
  schema: { type: 'string', minLength: 1, maxLength: 255 },
} as const;

/** Every controller method that handles a route. */
export function routeHandlers(app: INestApplication): object[] {
  return app
    .get(DiscoveryService)
    .getControllers()
    .flatMap(({ metatype }) =>
      Object.values(Object.getOwnPropertyDescriptors(metatype?.prototype ?? {})),
    )
    .map(({ value }) => value as unknown)
    .filter(
      (value) => typeof value === 'function' && Reflect.hasMetadata('method', value),
    ) as object[];
}

export function buildOpenApi(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('Pocketbook Keys')
    .setDescription(INTRODUCTION)
    .setVersion('1.1.0')
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addServer('/')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' }, 'bearer')
    .addApiKey({ type: 'apiKey', in: 'header', name: 'X-API-Key' }, 'header')
    .addApiKey({ type: 'apiKey', in: 'query', name: 'api_key' }, 'query')
    .addCookieAuth(SESSION_COOKIE, { type: 'apiKey', description: SESSION_NOTE }, 'cookie')
    .addCookieAuth(PORTAL_COOKIE, { type: 'apiKey', description: PORTAL_NOTE }, 'portal')
    .build();
  const document = SwaggerModule.createDocument(app, base, { extraModels: DOOR_MODELS });
  document.components = {
    ...document.components,
    schemas: { ...document.components?.schemas, Problem: PROBLEM_SCHEMA },
  };

  const operations = Object.values(document.paths).flatMap(
    (path) => Object.entries(path) as [method: string, OperationObject][],
  );
  for (const handler of routeHandlers(app)) {
    const { id, errors = [] } = operationOf(handler) ?? {};
    const found = operations.find(([, candidate]) => candidate.operationId === id);
    if (!found) continue;
    const [method, operation] = found;
    const repeatable = isIdempotent(handler);
    if (repeatable) operation.parameters = [...(operation.parameters ?? []), IDEMPOTENCY_KEY];
    describeAccess(
      operation,
      method,
      accessOf(handler),
      repeatable ? [...errors, 'idempotency_conflict'] : errors,
    );
  }
  Object.assign(document.paths, doorPaths());
  for (const schema of Object.values(document.components.schemas ?? {})) dropNotNullable(schema);
  return document;
}

/** `nullable: false` is the default, and is not valid beside a reference, which has no `type`. */
function dropNotNullable(schema: SchemaObject): void {
  const properties = 'properties' in schema ? schema.properties : undefined;
  for (const property of Object.values(properties ?? {})) {
    if ('nullable' in property && !property.nullable) delete property.nullable;
  }
}

export function serveDocs(app: INestApplication): void {
  const path = publicPath(app.get(Settings).publicUrl);
  const direct = { url: '/', description: "At the service's own port" };
  const served = path === '' ? {} : { servers: [{ url: path }, direct] };
  SwaggerModule.setup('docs', app, () => ({ ...buildOpenApi(app), ...served }), {
    jsonDocumentUrl: 'docs/openapi.json',
    raw: ['json'],
    customSiteTitle: 'Pocketbook Keys API',
    // The default validator would send the document's address to another host.
    swaggerOptions: { validatorUrl: null },
  });
}
