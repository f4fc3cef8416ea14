// What the system lets this process use. Where a limit cannot be read, as outside Linux, there is taken to be none.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

type Reader = (path: string) => string;

const CGROUPS = '/sys/fs/cgroup';

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The processor time that the process's control groups allow, in cores. */
export function cpuQuota(read: Reader = readOrEmpty): number {
  const cores = (quota: string, period: string): number =>
    Number(quota) > 0 && Number(period) > 0 ? Number(quota) / Number(period) : Infinity;
  let least = Infinity;
  for (const [, controllers, group] of read('/proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(\/.*)$/gm)) {
    // A parent's quota binds its children, and a container may see its own group as the root.
    for (let path = posix.normalize(group); ; path = posix.dirname(path)) {
      if (controllers === '') {
        const [quota, period] = read(posix.join(CGROUPS, path, 'cpu.max')).split(' ');
        least = Math.min(least, cores(quota, period));
      } else if (controllers.split(',').includes('cpu')) {
        const file = (name: string): string => read(posix.join(CGROUPS, 'cpu', path, name));
        least = Math.min(least, cores(file('cpu.cfs_quota_us'), file('cpu.cfs_period_us')));
      }
      if (path === '/') break;
    }
  }
  return least;
}

/** How many threads can be busy at once. A part of a core does not count: overrunning a quota pauses every thread. */
export function usableCores(read: Reader = readOrEmpty): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota(read))));
}

/** The container's memory, or else the machine's, in bytes. */
export function memoryLimit(): number {
  return Math.min(process.constrainedMemory() || Infinity, totalmem());
}

function softLimit(name: string): number {
  return Number(new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(readOrEmpty('/proc/self/limits'))?.[1] ?? Infinity);
}

export function openFileLimit(): number {
  return softLimit('open files');
}

/** The bytes of address space that `ulimit -v` still allows. */
export function addressSpaceLeft(): number {
  const limit = softLimit('address space');
  if (limit === Infinity) return limit;
  return limit - 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readOrEmpty('/proc/self/status'))?.[1] ?? 0);
}
