import { describe, expect, it } from 'vitest';
import { parseRedisUrl } from './redis-url.js';
import { loadSettings } from './settings.js';

const load = (REDIS_URL: string) =>
  loadSettings({ REDIS_URL, MASTER_KEY: Buffer.alloc(32).toString('base64') });

describe('REDIS_URL', () => {
  it.each([
    [
      'redis+sentinel://a,b:5000,[::1],[fd00::2]:7/main',
      {
        mode: 'sentinel',
        tls: false,
        master: 'main',
        db: 0,
        nodes: [
          { host: 'a', port: 26379 },
          { host: 'b', port: 5000 },
          { host: '::1', port: 26379 },
          { host: 'fd00::2', port: 7 },
        ],
      },
    ],
    [
      'REDISS+Sentinel://app:p%40%2F%23%25@a/Main/3?sentinelUsername=watch&sentinelPassword=a+b/c@=%26',
      {
        tls: true,
        master: 'Main',
        db: 3,
        login: { username: 'app', password: 'p@/#%' },
        sentinelLogin: { username: 'watch', password: 'a+b/c@=&' },
      },
    ],
    [
      'redis+sentinel://:p@s:s@a/main/?db=2',
      { db: 2, login: { password: 'p@s:s' }, sentinelLogin: { password: 'p@s:s' } },
    ],
    ['redis+sentinel://a/main?sentinel_password=x', { sentinelLogin: { password: 'x' } }],
    [
      'rediss+cluster://:a,b@redis_1.internal, 10.0.0.2:7000,/0',
      {
        mode: 'cluster',
        tls: true,
        login: { password: 'a,b' },
        nodes: [
          { host: 'redis_1.internal', port: 6379 },
          { host: '10.0.0.2', port: 7000 },
        ],
      },
    ],
  ])('reads %s', (text, expected) => {
    expect(parseRedisUrl(load(text).redisUrl!)).toMatchObject(expected);
  });

  it.each(['redis://cache', 'rediss://me:p%40@[::1]:6380/2?family=6'])(
    'leaves %s to the driver',
    (text) => {
      expect([load(text).redisUrl, parseRedisUrl(text)]).toEqual([text, null]);
    },
  );

  it.each([
    ['redis+sentinel://:hunter2@a,b', 'does not name the master'],
    ['redis+sentinel://:hunter2@/main', 'names no host'],
    ['redis+sentinel://:hunter2@a/0/main', 'only a database number'],
    ['redis+sentinel://:hunter2@a/main/1/2', 'only a database number'],
    ['redis+sentinel://me:12/hunter2@a/main', 'out of place'],
    ['redis+sentinel://me:12?hunter2@a/main', 'out of place'],
    ['redis+sentinel://a/main?sentinelPassword=x#hunter2', 'out of place'],
    ['redis+sentinel://a/main?sentinelPassword=x&hunter2', 'its only parameters'],
    ['redis+sentinel://a/main?password=hunter2', 'its only parameters'],
    ['redis+sentinel://hunter2@a/main', 'needs a colon'],
    ['redis+cluster://:hunter2%@a', '%25'],
    ['redis+cluster://:hunter2@a,:hunter2@b', 'goes once'],
    ['redis+cluster://me:hunter2', 'host 1 is not written'],
    ['redis+cluster://:hunter2@a,::1:7000', 'host 2 is not written'],
    ['redis+cluster://:hunter2@[a]', 'host 1 is not written'],
    ['redis+cluster://:hunter2@a,redis://b', 'host 2 is not written'],
    ['redis+cluster://:hunter2@a,b:70000', 'the port of host 2'],
    ['redis+cluster://:hunter2@a/1', 'only database 0'],
    ['redis+cluster://:hunter2@a?ssl=true', 'rediss for TLS'],
    ['redis-sentinel://:hunter2@a/main', 'redis+sentinel://'],
    ['redis://:hunter2@a:7000,b:7000', 'redis+cluster://'],
    ['redis://:hunter2%@a', 'percent-encoded'],
  ])('refuses %s without repeating the password', (text, flaw) => {
    expect(() => load(text)).toThrow(/^REDIS_URL is not valid(?!.*hunter2).* Set it to .+\.$/);
    expect(() => load(text)).toThrow(flaw);
  });
});
