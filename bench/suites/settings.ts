import { assertAllRecorded, forwardAuthContender } from '../doors.js';
import { printRatio, race } from '../race.js';
import type { Suite } from '../suite.js';
import { figure } from '../table.js';

export const settingsSuite: Suite = {
  name: 'settings',
  summary: 'forward-auth with strict durability, and with counters in Redis',

  async run(stack, plan) {
    const contenders = {
      buffered: await forwardAuthContender(stack, plan, 'Defaults'),
      strict: await forwardAuthContender(stack, plan, 'Strict', { AUDIT_DURABILITY: 'strict' }),
      redis: await forwardAuthContender(stack, plan, 'Redis', {
        REDIS_URL: await stack.startRedis(),
      }),
    };
    const results = await race(contenders, plan);
    printRatio('Strict / buffered', results.strict, results.buffered, 0.5);
    printRatio('Redis / PostgreSQL', results.redis, results.buffered);
    for (const name of ['buffered', 'strict', 'redis'] as const) {
      await assertAllRecorded(contenders[name].server, [results[name]], plan);
    }

    const [stored] = await contenders.buffered.server.sql<{ bytes: string }>(
      `SELECT sum(pg_total_relation_size(relid)) AS bytes FROM pg_partition_tree('packed_records')`,
    );
    const each = Number(stored?.bytes) / results.buffered.answered;
    console.log(`Disk for a million request records, with indexes: ${figure(each)} MB`);
  },
};
