import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MAX_WORKERS } from '../../config/setting-formats.js';

/** `auto` is one worker for each core that this process may use. */
export function workerCount(setting: number | 'auto', root = '/'): number {
  if (setting !== 'auto') return setting;
  return Math.min(availableParallelism(), Math.ceil(cpuLimit(root)), MAX_WORKERS);
}

/**
 * The lowest CPU quota of this process's control group and those above it, in cores. Node.js 20
 * counts the machine's cores whatever a container's limit is.
 */
export function cpuLimit(root = '/'): number {
  const read = (...path: string[]): string => {
    try {
      return readFileSync(join(root, ...path), 'utf8').trim();
    } catch {
      return '';
    }
  };
  const quotas = read('proc/self/cgroup')
    .split('\n')
    .flatMap((line) => {
      const [, controllers = '', group = ''] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      if (controllers === '') {
        return lineage(group).map((path) => read('sys/fs/cgroup', path, 'cpu.max').split(' '));
      }
      if (!controllers.split(',').includes('cpu')) return [];
      return lineage(group).map((path) =>
        ['quota', 'period'].map((part) => read('sys/fs/cgroup/cpu', path, `cpu.cfs_${part}_us`)),
      );
    });
  // No limit is written as "max" or as -1.
  const cores = quotas.map(([quota, period]) => Number(quota) / Number(period));
  return Math.min(...cores.filter((count) => count > 0));
}

/** From the root, which in most containers is the container's own group, down to `group`. */
function lineage(group: string): string[] {
  const names = group.split('/').filter((name) => name !== '');
  return ['', ...names.map((_, index) => names.slice(0, index + 1).join('/'))];
}
