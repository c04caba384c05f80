import { Metrics } from '../../common/telemetry/metrics.js';
import { loadSettings } from '../../config/settings.js';
import { pinStartFiles } from '../../config/start-files.js';
import { ReadinessService } from '../../health/readiness.service.js';
import { startService } from '../../service.js';
import type { Assignment } from './messages.js';
import type { PrimaryLink } from './primary-link.js';

/** Runs the service in a worker until it is asked to stop. */
export async function runReplica(assignment: Assignment, primary: PrimaryLink): Promise<void> {
  const metrics = new Metrics(() => primary.scrape());
  const report = async (): Promise<void> =>
    primary.send({ type: 'metrics', snapshot: await metrics.snapshot() });
  primary.on('report-metrics', () => void report());

  pinStartFiles(assignment.files);
  const settings = { ...loadSettings(assignment.variables), ...assignment.overrides };
  const service = await startService(settings, { metrics });
  // A balancer that came now would leave all its kept-alive connections with the first worker.
  const readiness = service.app.get(ReadinessService);
  readiness.block('workers', 'The service is still starting.');
  primary.on('all-started', () => readiness.clear('workers'));

  const { url, gatewayUrl, namedUpstreams, firstAdminKey } = service;
  const facts = { url, gatewayUrl, namedUpstreams, firstAdminKey };
  await primary.send({ type: 'started', facts, files: assignment.files });
  await primary.stopRequested;
  await service.close();
  await report();
}
