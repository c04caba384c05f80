import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { HOUR_MS } from '../../src/common/clock.js';
import { CounterStore } from '../../src/rate-limits/counter-store.js';
import { RateLimitService } from '../../src/rate-limits/rate-limit.service.js';
import { type GuardedService, guardedService } from '../support/guarded-service.js';
import { outcome } from '../support/http-client.js';
import { meteredCustomer } from '../support/metered-customers.js';
import {
  inSync,
  LOGIN,
  migrateSlot,
  type RedisProcess,
  SENTINEL_PASSWORD,
  startCluster,
  startSentinels,
  until,
} from '../support/redis-groups.js';
import { AMPLE } from '../support/traffic.js';

const service = guardedService();
const READS = { permissions: ['transactions.read'] };
const LIMITS = { second: 1e6, minute: 1e6, hour: 1e6 };
/** Of each key, in one spell of load. */
const MOST_REQUESTS = 2000;

beforeAll(async () => {
  const { id } = (await service.api('GET', '/api-keys/self')).body;
  await service.api('PATCH', `/api-keys/${id}`, AMPLE);
});

const complaints = ({ logs }: GuardedService) => logs.filter((line) => /Redis does not/.test(line));
const isUp = async (replica: GuardedService) =>
  (await replica.call('GET', '/metrics', { key: service.adminKey })).body.includes(
    '\npocketbook_redis_up 1',
  );
const backOnRedis = (replica: GuardedService) =>
  until(async () => expect(await isUp(replica)).toBe(true));

async function admitted(replica: GuardedService, key: string, requests: number, refusal: number) {
  const answers = await Promise.all(Array.from({ length: requests }, () => replica.use(key)));
  expect(answers.filter(({ status }) => status !== 200 && status !== refusal)).toEqual([]);
  return answers.filter(({ status }) => status === 200).length;
}

/** Several new keys, raced at once, get exactly their limit, and PostgreSQL counts none of them. */
async function expectExactInRedis(replica: GuardedService) {
  const keys = await Promise.all([1, 2, 3, 4].map(() => service.reader({ rateLimit: 3 })));
  const counters = () => service.sql('SELECT bucket FROM rate_counters ORDER BY 1');
  const before = await counters();
  const counts = await Promise.all(keys.map(({ key }) => admitted(replica, key, 5, 429)));
  expect(counts).toEqual([3, 3, 3, 3]);
  expect(await counters()).toEqual(before);
}

/** Runs `fault` while plain keys and a metered one are in use, and checks that none of them suffers. */
async function underLoad(replica: GuardedService, fault: () => Promise<unknown>) {
  service.clock.advance(HOUR_MS);
  await expectExactInRedis(replica);
  const customer = await meteredCustomer(service, { quota: { limit: 1e6, period: 'month' } });
  const metered = await customer.createKey(READS);
  const plain = await Promise.all([1, 2, 3].map(() => service.reader(AMPLE)));
  let isOver = false;
  const keys = [metered, metered, ...plain];
  const outcomes = keys.map((): string[] => []);
  const lanes = keys.map(async ({ key }, lane) => {
    while (!isOver && outcomes[lane]!.length < MOST_REQUESTS) {
      outcomes[lane]!.push(outcome(await replica.use(key)));
      await sleep(30);
    }
  });
  try {
    await until(() => expect(outcomes[0]!.length).toBeGreaterThan(2));
    await fault();
    await backOnRedis(replica);
  } finally {
    isOver = true;
  }
  await Promise.all(lanes);
  expect(new Set(outcomes.flat())).toEqual(new Set(['200']));

  const used = outcomes[0]!.length + outcomes[1]!.length;
  expect((await customer.quota()).account.used).toBe(used);
  await customer.editPlan({ quota: { limit: used + 3, period: 'month' } });
  expect(await admitted(replica, metered.key, 6, 402)).toBe(3);
  await expectExactInRedis(replica);
}

const scriptsRun = async ({ send }: RedisProcess) =>
  Number(/cmdstat_evalsha:calls=(\d+)/.exec(await send('INFO commandstats'))?.[1] ?? 0);

/** Waits until the service runs its scripts on a node that had none of them. */
async function takesOver(node: RedisProcess, cause: () => Promise<unknown>) {
  await node.send('SCRIPT FLUSH');
  await node.send('CONFIG RESETSTAT');
  await cause();
  await until(async () => {
    expect((await node.send('ROLE'))[0]).toBe('master');
    expect(await scriptsRun(node)).toBeGreaterThan(0);
  });
}

it('follows Sentinel through a planned failover, a demoted master and a killed one', async (context) => {
  const { master: first, replica: second, sentinels } = await startSentinels(context, 3);
  const hosts = sentinels.map(({ address }) => address).join();
  const replica = await service.replica({
    REDIS_URL: `redis+sentinel://${LOGIN}@${hosts}/main?sentinelPassword=${SENTINEL_PASSWORD}`,
  });
  onTestFinished(replica.stop);
  const failOver = () => until(() => sentinels[0]!.send('SENTINEL FAILOVER main'));
  const follow = async (node: RedisProcess, master: RedisProcess) => {
    await node.send(`REPLICAOF 127.0.0.1 ${master.port}`);
    await inSync(node);
    for (const { send } of sentinels) {
      await until(async () => {
        const known = (await send('SENTINEL REPLICAS main')).join();
        expect(known).toMatch(new RegExp(`port,${node.port},.*master-link-status,ok`));
      });
    }
  };

  // The sentinels cannot demote the old master, so only their announcement tells of the change.
  await first.send('ACL SETUSER default -slaveof -replicaof');
  await underLoad(replica, () => takesOver(second, failOver));
  expect((await first.send('ROLE'))[0]).toBe('master');
  await first.send('ACL SETUSER default +@all');
  await follow(first, second);

  await underLoad(replica, () =>
    takesOver(first, async () => {
      await second.send('FAILOVER');
      await until(() => expect(complaints(replica).join()).toContain('READONLY'));
      await failOver();
    }),
  );
  await follow(second, first);

  await underLoad(replica, async () => {
    const { key } = await service.reader({ rateLimit: 3 });
    expect(await admitted(replica, key, 2, 429)).toBe(2);
    const [, offset] = await first.send('ROLE');
    await until(async () => expect((await second.send('ROLE'))[4]).toBeGreaterThanOrEqual(offset));
    await takesOver(second, first.kill);
    await backOnRedis(replica);
    // The window came over with the replica's copy.
    expect(await admitted(replica, key, 3, 429)).toBe(1);
  });
});

it('follows a cluster through a slot migration, a planned failover, and killed and hung masters', async (context) => {
  const nodes = await startCluster(context, 2);
  const [first, , third, standby, empty] = nodes as [any, any, any, any, any];
  await standby.send(`CLUSTER REPLICATE ${first.id}`);
  const replica = await service.replica({ REDIS_URL: `redis+cluster://${LOGIN}@${third.address}` });
  onTestFinished(replica.stop);
  const limiter = replica.app.get(RateLimitService);
  const store = replica.app.get(CounterStore);
  const buckets = Array.from({ length: 30 }, () => crypto.randomUUID());
  const keyOf = (bucket: string) => `pocketbook:limit:{${bucket}}`;
  const countAll = () => Promise.all(buckets.map((bucket) => limiter.count(bucket, LIMITS)));
  const usedOfAll = async () => (await countAll()).map((state) => state.limit - state.remaining);
  const slots = await Promise.all(
    buckets.map((one) => first.send(`CLUSTER KEYSLOT ${keyOf(one)}`)),
  );

  // One batch spans all three masters, in both directions of the copying of metered keys' windows.
  const at = service.clock.now().getTime() / 1000;
  const copy = { at, granted: 1, before: { second: 6, minute: 6, hour: 6 } };
  store.copyFromPostgres(new Map(buckets.map((bucket) => [bucket, copy])));
  expect(await usedOfAll()).toEqual(buckets.map(() => 8));
  await store.copyToPostgres(buckets, at * 1000);
  const copied = 'SELECT 1 FROM rate_counters WHERE bucket = ANY($1) AND hour_used + granted = 8';
  expect(await service.sql(copied, [buckets])).toHaveLength(buckets.length);

  await underLoad(replica, async () => {
    let rounds = 0;
    const expectExact = async () => {
      rounds += 1;
      expect(await usedOfAll()).toEqual(buckets.map(() => rounds));
    };
    await expectExact();
    await migrateSlot(
      keyOf(buckets[slots.findIndex((slot) => slot > 10922)]!),
      third,
      empty,
      expectExact,
    );
    await inSync(standby);
    await takesOver(standby, async () => {
      await standby.send('CLUSTER FAILOVER');
      await until(async () => {
        await expectExact();
        expect((await first.send('ROLE'))[0]).toBe('slave');
      });
      await expectExact();
      await expectExact();
    });
  });
  expect(complaints(replica)).toEqual([]);

  await inSync(first);
  await underLoad(replica, async () => {
    await countAll();
    await takesOver(first, async () => {
      await standby.kill();
      // The dead master's windows start afresh in PostgreSQL. The other masters' go on.
      expect(await usedOfAll()).toEqual(slots.map((slot) => (slot <= 5460 ? 1 : 2)));
      expect(await isUp(replica)).toBe(false);
      await until(async () => {
        await countAll();
        expect(await scriptsRun(first)).toBeGreaterThan(0);
      });
    });
  });
  expect(complaints(replica)).toHaveLength(1);

  // A master that hangs has its keys back when it wakes.
  await underLoad(replica, async () => {
    await countAll();
    third.signal('SIGSTOP');
    await countAll();
    await until(async () => expect(await isUp(replica)).toBe(false));
    third.signal('SIGCONT');
  });

  // Every node stops at once.
  await underLoad(replica, async () => {
    const living = nodes.filter((node) => node !== standby);
    await Promise.all(living.map(({ kill }) => kill()));
    await until(async () => expect(await isUp(replica)).toBe(false));
    await Promise.all(living.map(({ start }) => start()));
    for (const { send } of living) {
      await until(async () => expect(await send('CLUSTER INFO')).toContain('state:ok'));
    }
  });
});
