import { existsSync, readFileSync } from 'node:fs';

/** glibc gives threads arenas of their own, each in blocks of this size and alignment. */
const ARENA_BLOCK = 2n ** 26n;

/**
 * The resident bytes of a process that malloc holds, whether in use or free: in the main arena, and in the arenas of
 * other threads. Both are NaN outside Linux.
 */
export function mallocMemory(pid) {
  const path = `/proc/${pid}/smaps`;
  if (!existsSync(path)) return { mainArena: NaN, threadArenas: NaN };
  const pattern = /^([\da-f]+)-([\da-f]+) (\S+) \S+ \S+ \S+ *(.*)\n(?:.*\n)*?Rss: +(\d+)/gm;
  const regions = [...readFileSync(path, 'utf8').matchAll(pattern)].map(([, start, end, access, name, kib]) => ({
    start: BigInt(`0x${start}`),
    end: BigInt(`0x${end}`),
    access,
    name,
    bytes: 1024 * Number(kib),
  }));
  // A block's unused end is mapped with no access.
  const isArena = ({ start, end, access, name }, index) => {
    const next = regions[index + 1];
    const blockEnd = next?.access === '---p' && next.start === end ? next.end : end;
    return name === '' && access === 'rw-p' && start % ARENA_BLOCK === 0n && blockEnd - start >= ARENA_BLOCK;
  };
  const total = (list) => list.reduce((sum, { bytes }) => sum + bytes, 0);
  return {
    mainArena: total(regions.filter(({ name }) => name === '[heap]')),
    threadArenas: total(regions.filter(isArena)),
  };
}
