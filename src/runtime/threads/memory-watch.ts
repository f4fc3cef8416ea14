// Tables and WebAssembly memories lie outside the heap that V8 can limit, and a busy thread cannot be asked what it
// holds. So the event loop watches the resident memory of the whole process while tasks run.
import { memoryLimit } from '../process-limits.js';
import { overBound, shortage } from './shortages.js';

const MIB = 2 ** 20;
const SAMPLE_MS = 25;
/** Past this share of the container's memory, a task is given up before the system kills the process. */
const FULL_SHARE = 0.9;
/** A task during which memory grew by less is not what fills it. */
const SMALL_GROWTH = 32 * MIB;

interface Watched {
  readonly name: string;
  readonly maxBytes: number;
  /** The least resident memory since it began. */
  floor: number;
  /** The most tasks that have run at once since it began. Each may have grown by as much. */
  company: number;
  /** Resolves once the task's memory is free. */
  stop(reason: Error): Promise<void>;
}

const watched = new Set<Watched>();
let timer: NodeJS.Timeout | undefined;
let freeing = false;

function residentBytes(): number {
  try {
    return process.memoryUsage.rss();
  } catch {
    // Reading it takes a file.
    return NaN;
  }
}

function sample(): void {
  const resident = residentBytes();
  if (freeing || Number.isNaN(resident)) return;
  // The newest first: it has the least work to lose, and a runaway that is older is stopped next.
  for (const task of [...watched].reverse()) {
    task.floor = Math.min(task.floor, resident);
    task.company = Math.max(task.company, watched.size);
    const reason = excessOf(task, resident);
    if (reason === undefined) continue;
    freeing = true;
    void task.stop(reason).then(() => {
      freeing = false;
    });
    return;
  }
}

function excessOf({ name, maxBytes, floor, company }: Watched, resident: number): Error | undefined {
  if (resident - floor > maxBytes * company) {
    return overBound('MEMORY_LIMIT', `the ${name} was stopped at its limit of ${maxBytes / MIB} MiB`);
  }
  if (resident - floor < SMALL_GROWTH || resident < FULL_SHARE * memoryLimit()) return undefined;
  return shortage(`the ${name} was stopped with ${Math.round(resident / MIB)} MiB in use`);
}

/** Calls `stop` if the task outgrows `maxMb`, or the process its container. Returns the function that ends the watch. */
export function watchMemory(name: string, maxMb: number, stop: Watched['stop']): () => void {
  const task: Watched = { name, maxBytes: maxMb * MIB, floor: residentBytes() || Infinity, company: 1, stop };
  watched.add(task);
  timer ??= setInterval(sample, SAMPLE_MS).unref();
  return () => {
    watched.delete(task);
    if (watched.size > 0) return;
    clearInterval(timer);
    timer = undefined;
  };
}
