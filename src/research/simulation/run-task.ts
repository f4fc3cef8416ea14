import { LRUCache } from 'lru-cache';
import { isOptionModel, type Model } from '../../models/core/model.js';
import { resolvePlan } from '../../models/solvers.js';
import type { ProgressListener } from '../executor.js';
import { createKernelSimulator } from './kernel/kernel-simulator.js';
import { TimeGrid } from './market/time-grid.js';
import { createOptionKernel } from './options/option-kernel.js';
import { OptionSimulator } from './options/option-simulator.js';
import { BLOCK_PATHS, PathBlock, type PathSimulator } from './path-simulator.js';
import { PlainSimulator } from './plain-simulator.js';
import type { SamplePath } from './result.js';
import { planSetup } from './setup.js';
import type { ExperimentSpec } from './spec.js';
import { Accountant, overflowError } from './tally.js';
import { type SimulationOutput, type SimulationTask, type StrategySetting, typicalFills } from './task.js';

const PROGRESS_INTERVAL_MS = 100;
/** With fewer steps and fills than this in all, asking the policy for each quote costs less than tabulating it. */
const MIN_KERNEL_EVENTS = 50_000;
const CACHE_BYTES = 512 * 2 ** 20;

/** The simulators that this thread used last, so that a job's shards share their tables. */
const simulators = new LRUCache<string, PathSimulator>({
  max: 8,
  maxSize: CACHE_BYTES,
  sizeCalculation: (simulator) => Math.min(CACHE_BYTES, Math.max(1, Math.ceil(simulator.bytes))),
  // A simulator keeps its policy's solved tables alive, so an idle thread lets it go.
  ttl: 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
});

function createSimulator(experiment: ExperimentSpec, setting: StrategySetting): PathSimulator {
  const setup = resolvePlan(planSetup(experiment, setting));
  const { model } = setup;
  const events = experiment.paths * (experiment.steps + typicalFills(experiment));
  // A venue's rules are code, which no table can stand in for.
  const inKernel = events >= MIN_KERNEL_EVENTS && setup.venues === undefined;
  if (!isOptionModel(model)) return (inKernel ? createKernelSimulator(setup) : undefined) ?? new PlainSimulator(setup);
  return (inKernel ? createOptionKernel({ ...setup, model }) : undefined) ?? new OptionSimulator({ ...setup, model });
}

function simulatorFor(experiment: ExperimentSpec, setting: StrategySetting): PathSimulator {
  const key = JSON.stringify([{ ...experiment, seed: String(experiment.seed) }, setting]);
  const simulator = simulators.get(key) ?? createSimulator(experiment, setting);
  simulators.set(key, simulator);
  return simulator;
}

function throttled(onProgress: ProgressListener): ProgressListener {
  let last = performance.now();
  return (fraction) => {
    const now = performance.now();
    if (now - last < PROGRESS_INTERVAL_MS) return;
    last = now;
    onProgress(fraction);
  };
}

/** Converts a sample path from orders off the target to units of the asset. */
function atOrderSize(path: SamplePath, { orderSize, targetInventory }: Model): SamplePath {
  for (const point of path.points) {
    point.inventory = point.inventory * orderSize + targetInventory;
    point.revenue *= orderSize;
    if (point.optionInventory !== undefined) point.optionInventory *= orderSize;
    if (!Object.values(point).every((value) => Number.isFinite(value ?? 0))) throw overflowError('sample path');
  }
  return path;
}

/** Runs one shard on the calling thread. `onProgress` may throw to abandon it. */
export function runSimulationTask(task: SimulationTask, onProgress: ProgressListener): SimulationOutput {
  const { experiment, settings, firstPath, pathCount } = task;
  const { model, state, steps } = experiment;
  const report = throttled(onProgress);
  const curvePoints = new TimeGrid(state.time, model.horizon, steps).curveSteps.length;
  const block = new PathBlock(curvePoints);
  const runs = settings.map((setting) => {
    report(0);
    return { simulator: simulatorFor(experiment, setting), accountant: new Accountant(model, state, curvePoints) };
  });

  const sampleCount = Math.max(0, Math.min(pathCount, task.samplePaths - firstPath));
  const samplePaths = runs.map(({ simulator }) =>
    Array.from({ length: sampleCount }, (_, i) => {
      report(0);
      return atOrderSize(simulator.samplePath(firstPath + i), model);
    }),
  );

  for (let done = 0; done < pathCount; done += BLOCK_PATHS) {
    const count = Math.min(BLOCK_PATHS, pathCount - done);
    runs.forEach(({ simulator, accountant }, run) => {
      block.clear();
      simulator.simulate(firstPath + done, count, block, (fraction) =>
        report((done + (count * (run + fraction)) / runs.length) / pathCount),
      );
      accountant.add(block, count, runs[0].accountant);
    });
  }
  onProgress(1);
  return { tallies: runs.map(({ accountant }) => accountant.finish()), samplePaths };
}
