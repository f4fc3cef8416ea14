import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import type { SamplePath } from './result.js';
import type { ExperimentSpec } from './spec.js';
import type { Tally } from './tally.js';

/** A strategy with all that it needs to quote. */
export interface StrategySetting {
  readonly strategy: Strategy;
  /** `symmetric` only, and only for the legs that the variant quotes. */
  readonly spread?: number;
  readonly optionSpread?: number;
}

/** One shard: some strategies on a run of consecutive paths. */
export interface SimulationTask {
  readonly experiment: ExperimentSpec;
  readonly settings: readonly StrategySetting[];
  readonly firstPath: number;
  readonly pathCount: number;
  /** Paths with an index below this are also returned in full. */
  readonly samplePaths: number;
}

/** For each of a task's settings, in order: its statistics and its sample paths. */
export interface SimulationOutput {
  readonly tallies: readonly Tally[];
  readonly samplePaths: readonly SamplePath[][];
}

/** The most tasks in one stage of a run. */
export const MAX_TASKS = 64;
/** The work, in events of the kernel, below which another shard costs more than it gains. */
const SHARD_WORK = 1e6;
const MIN_SHARD_PATHS = 8;
/** About how many events of a stock take as long as one with options. */
const OPTION_EVENT_COST = 2;

/** About how many fills a path has in the continuous scheme, where each is an event to simulate. */
export function typicalFills({ model, state, scheme }: ExperimentSpec): number {
  if (scheme === 'paper') return 0;
  return (model.arrivalRate + (model.option?.arrivalRate ?? 0)) * (model.horizon - state.time);
}

/** How many legs the variant quotes. */
export function quotedLegs(model: Model): number {
  return model.variant === 'stock_and_option' ? 2 : 1;
}

/** Splits an experiment's paths into tasks. The split depends on the experiment and `maxTasks` alone. */
export function shardTasks(
  { model, state, venue, scheme, paths, steps, seed }: ExperimentSpec,
  settings: readonly StrategySetting[],
  samplePaths: number,
  maxTasks = MAX_TASKS,
): SimulationTask[] {
  const experiment = { model, state, venue, scheme, paths, steps, seed };
  const work = paths * (steps + typicalFills(experiment)) * (model.option ? OPTION_EVENT_COST : 1);
  const shards = Math.min(maxTasks, Math.ceil(work / SHARD_WORK), Math.ceil(paths / MIN_SHARD_PATHS));
  const boundary = (shard: number): number => Math.floor((shard * paths) / shards);
  return Array.from({ length: shards }, (_, shard) => ({
    experiment,
    settings,
    firstPath: boundary(shard),
    pathCount: boundary(shard + 1) - boundary(shard),
    samplePaths,
  }));
}
