import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { LedgerApi } from '../../examples/ledger-api/server.js';
import { tuneRuntime } from './tune-runtime.js';
import { explainDataDirFault } from '../config/data-dir.js';
import { loadSettings, type Settings, type Variables } from '../config/settings.js';
import { startEmbeddedPostgres } from '../database/embedded/embedded-postgres.js';
import { DEFAULT_UPSTREAM } from '../gateway/rules/upstream-config.js';
import { banner, reachable } from './banner.js';
import type { ServiceFacts } from './cluster/messages.js';
import { workerCount } from './cluster/worker-count.js';
import { localVariables } from './local-settings.js';
import { announceService } from './running-service.js';
import { StoppedWhileStarting, StopSignals } from './stop-signals.js';

export type ExampleUse = 'always' | 'if-no-upstream' | 'never';

type Stop = () => Promise<void>;

/** The settings once the database and the upstreams have addresses. */
type Resolved = Settings & { databaseUrl: string; workers: number };

/** `failed` resolves if the service cannot go on. */
type Service = ServiceFacts & { failed?: Promise<Error> };

/** Runs the service until a signal asks it to stop. */
export async function serve(exampleUse: ExampleUse): Promise<void> {
  tuneRuntime();
  const signals = new StopSignals();
  const variables = localVariables();
  const stops: Stop[] = [];
  try {
    const { greeting, failed } = await startParts(variables, exampleUse, stops);
    if (!signals.isRequested) console.log(greeting);
    const fault = await Promise.race([signals.requested, failed ?? signals.requested]);
    if (fault) throw fault;
  } catch (error) {
    // Ctrl-C reaches the workers too, and ends one that is still loading.
    if (!(error instanceof StoppedWhileStarting && signals.isRequested)) throw error;
  } finally {
    await stopInReverse(stops);
  }
}

/** Adds each part's stop as it comes up, so that a failure halfway still stops the earlier ones. */
async function startParts(
  variables: Variables,
  exampleUse: ExampleUse,
  stops: Stop[],
): Promise<{ greeting: string; failed: Service['failed'] }> {
  const settings = loadSettings(variables);
  const workers = workerCount(settings.workers);
  let { databaseUrl, upstreamUrl, sandboxUpstreamUrl } = settings;
  if (databaseUrl === null) {
    const { dataDir } = settings;
    const database = await startEmbeddedPostgres({ dataDir, workers, notify: console.log });
    stops.push(() => database.stop());
    databaseUrl = database.url;
  }

  const withExample =
    exampleUse === 'always' || (exampleUse === 'if-no-upstream' && (await lacksUpstream(settings)));
  if (withExample) {
    const example = await startExample(settings.dataDir);
    stops.push(() => example.close());
    upstreamUrl = example.url;
    if (exampleUse === 'always' || sandboxUpstreamUrl === null) sandboxUpstreamUrl = example.url;
  }

  const resolved = { ...settings, databaseUrl, upstreamUrl, sandboxUpstreamUrl, workers };
  const service =
    workers === 1
      ? await startHere(resolved, stops)
      : await startWorkers(resolved, variables, stops);
  const withdraw = announceService(settings.dataDir, reachable(service.url));
  stops.push(() => Promise.resolve().then(withdraw));

  const adminKeyFile = join(settings.dataDir, 'admin-key');
  const greeting = banner({
    settings,
    workers,
    url: service.url,
    gatewayUrl: service.gatewayUrl,
    withExample,
    namedUpstreams: service.namedUpstreams,
    adminKeyFile: existsSync(adminKeyFile) ? adminKeyFile : null,
    // Output that is piped or redirected ends up in logs.
    visibleAdminKey: process.stdout.isTTY ? service.firstAdminKey : null,
  });
  return { greeting, failed: service.failed };
}

async function startHere(settings: Resolved, stops: Stop[]): Promise<Service> {
  const { startService } = await import('../service.js');
  const service = await startService(settings);
  stops.push(() => service.close());
  return service;
}

/** This process then serves no request, and never loads the service's code. */
async function startWorkers(
  settings: Resolved,
  variables: Variables,
  stops: Stop[],
): Promise<Service> {
  const { createWorkerPool } = await import('./cluster/create-worker-pool.js');
  const pool = await createWorkerPool(settings, variables);
  stops.push(() => pool.stop());
  return { ...(await pool.start()), failed: pool.failed };
}

/** Whether a rule leads to the default upstream, and nothing says where that is. */
async function lacksUpstream(settings: Settings): Promise<boolean> {
  if (settings.upstreamUrl !== null) return false;
  if (settings.routesFile === null) return true;
  const { rulesInForce } = await import('../gateway/rules/rules-in-force.js');
  const { rules } = rulesInForce(settings.routesFile, settings);
  return rules.some(({ upstream = DEFAULT_UPSTREAM }) => upstream === DEFAULT_UPSTREAM);
}

async function startExample(dataDir: string): Promise<LedgerApi> {
  const { startLedgerApi } = await import('../../examples/ledger-api/server.js');
  try {
    return await startLedgerApi({ port: 0, file: join(dataDir, 'example-ledger.jsonl') });
  } catch (error) {
    throw explainDataDirFault(dataDir, error);
  }
}

/** The database started first, so it stops last: after the service's flush, even a failed one. */
async function stopInReverse(stops: Stop[]): Promise<void> {
  const failures: unknown[] = [];
  for (const stop of stops.toReversed()) await stop().catch((error) => failures.push(error));
  if (failures.length > 0) throw new AggregateError(failures, 'The service did not stop cleanly');
}
