import { eachWindow, LONGEST_WINDOW_SECONDS, WINDOWS } from '../keys/limit-windows.js';

/**
 * It touches one key, so it is at home on any node of a cluster. Its arguments are the bucket, the
 * number wanted, each window's limit and, optionally, the time.
 */
const TAKE = `
local bucket, wanted = ARGV[1], tonumber(ARGV[2])
local now = tonumber(ARGV[${WINDOWS.length + 3}] or redis.call('TIME')[1])
local kept = redis.call('HMGET', KEYS[1], 'at', ${eachWindow(({ name }) => `'${name}'`)})
local last = tonumber(kept[1]) or now
local at, before, granted = math.max(now, last), {}, wanted
for n, length in ipairs({${eachWindow(({ seconds }) => seconds)}}) do
  before[n] = math.floor(at / length) == math.floor(last / length) and tonumber(kept[n + 1]) or 0
  granted = math.max(0, math.min(granted, ARGV[n + 2] - before[n]))
end
if granted > 0 then
  redis.call('HSET', KEYS[1], 'at', at,
    ${eachWindow(({ name }, index) => `'${name}', before[${index + 1}] + granted`)})
  redis.call('EXPIRE', KEYS[1], ${LONGEST_WINDOW_SECONDS + 60})
end
return table.concat({bucket, at, granted, unpack(before)}, ' ')`;

/** Brings each window up to a count. Its arguments are the time and each window's count. */
const RAISE = `
local kept = redis.call('HMGET', KEYS[1], 'at', ${eachWindow(({ name }) => `'${name}'`)})
local now = tonumber(ARGV[1])
local last = tonumber(kept[1]) or now
local at, used = math.max(now, last), {}
for n, length in ipairs({${eachWindow(({ seconds }) => seconds)}}) do
  local window = math.floor(at / length)
  used[n] = math.max(window == math.floor(last / length) and tonumber(kept[n + 1]) or 0,
    window == math.floor(now / length) and tonumber(ARGV[n + 1]) or 0)
end
redis.call('HSET', KEYS[1], 'at', at, ${eachWindow(({ name }, index) => `'${name}', used[${index + 1}]`)})
redis.call('EXPIRE', KEYS[1], ${LONGEST_WINDOW_SECONDS + 60})`;

export const SCRIPTS = {
  take: { lua: TAKE, numberOfKeys: 1 },
  raise: { lua: RAISE, numberOfKeys: 1 },
};

export type ScriptName = keyof typeof SCRIPTS;
