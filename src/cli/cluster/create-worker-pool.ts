import { Logger } from '../../common/telemetry/logger.js';
import type { Settings, Variables } from '../../config/settings.js';
import { connectionShortage } from '../../database/connection-budget.js';
import { fixedPorts } from './fixed-ports.js';
import { WorkerPool } from './worker-pool.js';

/** Settles all that the workers must agree on, for as long as the service runs. */
export async function createWorkerPool(
  settings: Settings & { databaseUrl: string; workers: number },
  variables: Variables,
): Promise<WorkerPool> {
  const { databaseUrl, upstreamUrl, sandboxUpstreamUrl, runJobs, workers } = settings;
  const logger = new Logger(settings.logLevel);
  const server = { url: databaseUrl, poolMode: settings.databasePoolMode };
  const shortage = await connectionShortage(server, workers);
  if (shortage) logger.warn(shortage);

  const ports = await fixedPorts(settings);
  const assignment = {
    variables: { ...variables, MASTER_KEY: settings.masterKey.toString('base64') },
    files: new Map<string, Buffer>(),
    overrides: { databaseUrl, upstreamUrl, sandboxUpstreamUrl, runJobs, workers, ...ports },
  };
  return new WorkerPool(assignment, logger);
}
