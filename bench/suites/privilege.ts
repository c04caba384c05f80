import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_MS } from '../../src/common/clock.js';
import { BenchError } from '../bench-error.js';
import { call } from '../requests.js';
import type { Suite } from '../suite.js';
import { figure, median, printTable } from '../table.js';
import { createKeys, seedTraffic } from './record-seed.js';

const CALLS: Record<string, object | undefined> = {
  Recommendation: undefined,
  'Preview of scopes': { permissions: ['users.read'] },
  'Preview of addresses': { allowedIps: ['203.0.113.0/29'] },
  'Preview of endpoints': { allowedEndpoints: ['GET /api/v1/users/*', '/api/v1/reports/:id'] },
};

export const privilegeSuite: Suite = {
  name: 'privilege',
  summary: 'recommendations and previews for one key with a tenth of --records',
  long: true,

  async run(stack, plan) {
    const records = Math.ceil(plan.records / 10);
    const service = await stack.startService({ RUN_JOBS: 'false' });
    const keyIds = await createKeys(service, 1);
    await seedTraffic(service, keyIds, records, 29 * DAY_MS);
    const api = <Answer>(method: string, path: string, body?: object): Promise<Answer> =>
      call(method, `${service.url}/api/v1${path}`, service.adminKey, body);
    await api('POST', '/jobs/apply-retention/run');
    const unfolded = 'SELECT FROM request_batches WHERE NOT folded LIMIT 1';
    while ((await service.sql(unfolded)).length > 0) await sleep(500);
    await service.sql('VACUUM ANALYZE');

    const time = async (work: () => Promise<unknown>): Promise<number> => {
      const times: number[] = [];
      for (let round = 0; round < plan.rounds; round++) {
        const start = performance.now();
        await work();
        times.push(performance.now() - start);
      }
      return median(times);
    };
    const scan = await time(() =>
      service.sql('SELECT max(at) FROM unpacked_records WHERE status = 200 GROUP BY method'),
    );
    const rows = [['One plain scan of the records', figure(scan), '1.0']];
    for (const [name, edit] of Object.entries(CALLS)) {
      const path = `/api-keys/${keyIds.join()}/${edit ? 'preview' : 'recommendation'}`;
      const ms = await time(async () => {
        const { requests } = await api<{ requests: number }>(edit ? 'POST' : 'GET', path, edit);
        if (requests !== records) throw new BenchError(`${name} saw ${requests} of ${records}.`);
      });
      rows.push([name, figure(ms), figure(ms / scan, 1)]);
    }
    printTable([`${figure(records)} requests`, 'ms', 'Against the scan'], rows);
  },
};
