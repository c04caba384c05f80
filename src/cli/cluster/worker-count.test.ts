import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { workerCount as format } from '../../config/setting-formats.js';
import { cpuLimit, workerCount } from './worker-count.js';

/** A root folder with this `/proc/self/cgroup`, and these files below `/sys/fs/cgroup`. */
function machine(groups: string, files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), 'pocketbook-cgroup-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  };
  write('proc/self/cgroup', groups);
  for (const [path, text] of Object.entries(files)) write(`sys/fs/cgroup/${path}`, text);
  return root;
}

const v1 = (quota: string) => ({
  'cpu/cpu.cfs_quota_us': quota,
  'cpu/cpu.cfs_period_us': '100000',
});

it.each([
  ['a container', '0::/', { 'cpu.max': '150000 100000' }, 1.5],
  ['a container with no limit', '0::/', { 'cpu.max': 'max 100000' }, Infinity],
  [
    'a unit whose slice is stricter',
    '0::/app.slice/keys.service',
    { 'app.slice/cpu.max': '200000 100000', 'app.slice/keys.service/cpu.max': '400000 100000' },
    2,
  ],
  ['cgroup v1', '5:memory:/docker/ab\n4:cpu,cpuacct:/docker/ab', v1('300000'), 3],
  ['cgroup v1 with no limit', '4:cpu,cpuacct:/', v1('-1'), Infinity],
  ['a system with no control groups', '', {}, Infinity],
])('reads the CPU limit of %s', (_, groups, files, cores) => {
  expect(cpuLimit(machine(groups, files))).toBe(cores);
});

it('takes the cores for auto, within the limit, and a number as it is', () => {
  const limited = machine('0::/', { 'cpu.max': '25000 100000' });
  expect(workerCount('auto', machine('', {}))).toBe(Math.min(availableParallelism(), 64));
  expect(workerCount('auto', limited)).toBe(1);
  expect(workerCount(3, limited)).toBe(3);
});

it('takes auto and 1 to 64 as the setting, and nothing else', () => {
  expect(['Auto', '1', '64'].map(format.parse)).toEqual(['auto', 1, 64]);
  for (const text of ['0', '65', '-1', '1.5', 'all']) expect(format.parse(text)).toBeUndefined();
});
