import { availableParallelism } from 'node:os';
import { assertAllRecorded, byGateway } from '../doors.js';
import { Load } from '../load.js';
import { startNginx } from '../nginx.js';
import { type Contender, printRatio, race, type Result } from '../race.js';
import { seedKeys } from '../seed-keys.js';
import type { Service } from '../stack.js';
import type { Suite } from '../suite.js';
import { JOB_PERIOD_SECONDS, payingForJobs } from '../timed-jobs.js';

export const nginxSuite: Suite = {
  name: 'nginx',
  summary: 'the gateway beside nginx with a map of keys, limit_req and an access log',

  async run(stack, plan) {
    const upstreamUrl = (await stack.startServer('upstream')).url;
    const contenders: Record<string, Contender> = {};
    const services = new Map<string, Service>();
    for (const workers of new Set([1, availableParallelism()])) {
      const variables = { UPSTREAM_URL: upstreamUrl, WORKERS: String(workers) };
      const service = await stack.startService(variables);
      const keys = await seedKeys(service, plan.keys, ['transactions.read']);
      const requests = keys.map((key) => byGateway(key));
      services.set(`gateway ${workers}`, service);
      contenders[`gateway ${workers}`] = payingForJobs(
        `Gateway, WORKERS=${workers}`,
        service,
        new Load(stack.folder, requests, { ...plan, seconds: JOB_PERIOD_SECONDS }),
      );
      contenders[`nginx ${workers}`] = {
        name: `nginx, worker_processes ${workers}`,
        server: await startNginx(stack, { keys, upstreamUrl, workers }),
        load: new Load(stack.folder, requests, plan),
      };
    }

    const results = Object.entries(await race(contenders, plan));
    const best = (product: string): Result =>
      results
        .filter(([id]) => id.startsWith(product))
        .map(([, result]) => result)
        .reduce((fastest, next) => (next.rate > fastest.rate ? next : fastest));
    printRatio('Gateway / nginx, each at its best', best('gateway'), best('nginx'), 0.5);
    for (const [id, result] of results) {
      const service = services.get(id);
      if (service) await assertAllRecorded(service, [result], plan);
    }
  },
};
