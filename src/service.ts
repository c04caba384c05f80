import 'reflect-metadata';
import type { INestApplication } from '@nestjs/common';
import { AppModule } from './app.module.js';
import { Clock } from './common/clock.js';
import { drain } from './common/http/drain.js';
import { listenOrExplain } from './common/http/listen.js';
import { Logger } from './common/telemetry/logger.js';
import { Metrics } from './common/telemetry/metrics.js';
import type { Settings } from './config/settings.js';
import { Vault } from './config/vault.js';
import { checkAccess } from './database/access-check.js';
import { Database } from './database/database.js';
import { checkMasterKey } from './database/master-key-check.js';
import { migrateDatabase } from './database/migrate.js';
import { GatewayService } from './gateway/gateway.service.js';
import { ReadinessService } from './health/readiness.service.js';
import { serveDocs } from './http/openapi.js';
import type { UpstreamAddresses } from './gateway/upstreams.js';
import { createServer } from './http/server.js';
import { KeyWatchService } from './master-key/key-watch.service.js';
import { FirstStartService } from './accounts/first-start.service.js';

export interface RunningService {
  readonly app: INestApplication;
  readonly url: string;
  readonly gatewayUrl: string;
  readonly namedUpstreams: readonly UpstreamAddresses[];
  /** Set only by the start that made the operator's account. */
  readonly firstAdminKey: string | null;
  /** Drains, writes the last records, and lets go of the database. */
  close(): Promise<void>;
}

export async function startService(
  settings: Settings & { databaseUrl: string },
  {
    clock = new Clock(),
    logger = new Logger(settings.logLevel),
    metrics = new Metrics(),
  }: { clock?: Clock; logger?: Logger; metrics?: Metrics } = {},
): Promise<RunningService> {
  await migrateDatabase(settings.databaseUrl, (message) => logger.warn(message));
  const { app, fastify, routes } = await createServer(
    AppModule.with(settings, clock, logger, metrics),
    logger,
  );
  const gateway = app.get(GatewayService);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= Promise.all([gateway.close(), drain(fastify)]).then(() => app.close()));

  try {
    await checkAccess(app.get(Database));
    await checkMasterKey(app.get(Database), app.get(Vault));
    await app.get(KeyWatchService).start();
    serveDocs(app);
    await app.init();
    await gateway.mount(fastify, [...routes]);
    // Ports first: a start that fails on one must not be the start that shows the admin key.
    const url = await listenOrExplain(fastify, {
      host: settings.host,
      port: settings.port,
      setting: 'PORT',
    });
    const gatewayUrl = (await gateway.listen()) ?? url;
    const firstAdminKey = await app.get(FirstStartService).ensureOperator();
    app.get(ReadinessService).clear('start');
    return {
      app,
      namedUpstreams: gateway.upstreams.addresses(),
      url,
      gatewayUrl,
      firstAdminKey,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
