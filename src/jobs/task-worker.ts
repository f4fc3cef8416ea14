import { JOB_KINDS, type KindName } from './kinds/index.js';

export interface ThreadTask {
  readonly kind: KindName;
  readonly task: unknown;
  /** One shared cell, from 0 to 1. */
  readonly progress: Float64Array;
}

export default function runOnThread({ kind, task, progress }: ThreadTask): unknown {
  return JOB_KINDS[kind].runTask(task, (fraction) => {
    progress[0] = fraction;
  });
}
