import { setImmediate as nextTurn } from 'node:timers/promises';
import { fieldError } from '../../errors.js';
import type { Executor } from '../executor.js';
import { checkFrontier, checkSimulation } from './check.js';
import type { FrontierPoint, FrontierResult, SimulationResult, StrategyResult } from './result.js';
import { runSimulationTask } from './run-task.js';
import type { ExperimentSpec, FrontierSpec, SimulationSpec } from './spec.js';
import { averageSpread, frontierPoint, strategyResult } from './summary.js';
import { type LegTally, mergeTallies, type Tally } from './tally.js';
import { MAX_TASKS, type SimulationOutput, type SimulationTask, type StrategySetting, shardTasks } from './task.js';

type Execute = Executor<SimulationTask, SimulationOutput>;

/** Merges one setting's shards, after letting the event loop serve whatever waits. */
async function mergedTally(outputs: readonly SimulationOutput[], setting: number): Promise<Tally> {
  await nextTurn();
  return mergeTallies(outputs.map(({ tallies }) => tallies[setting]));
}

function measuredSpread(leg: LegTally, field: string): number {
  const spread = averageSpread(leg);
  if (spread !== undefined) return spread;
  const description = 'is needed, because the inventory limit never let the closed form quote both sides';
  throw fieldError([{ field, description }], 'NO_AVERAGE_SPREAD', 'FAILED_PRECONDITION');
}

/** `symmetric` at the given spreads, and at the closed form's average spreads where none is given. */
function symmetricSetting(closedForm: Tally, given: StrategySetting, { model }: ExperimentSpec): StrategySetting {
  const { stock, option } = closedForm;
  return {
    strategy: 'symmetric',
    spread: model.variant === 'option_hedged' ? undefined : (given.spread ?? measuredSpread(stock, 'symmetricSpread')),
    optionSpread: option && (given.optionSpread ?? measuredSpread(option, 'symmetricOptionSpread')),
  };
}

/** The spread for `symmetric` is measured before the venue's rules, which would otherwise widen it twice. */
function beforeVenue(spec: ExperimentSpec): ExperimentSpec {
  return { ...spec, venue: undefined };
}

function lacksSpread({ model }: ExperimentSpec, { spread, optionSpread }: StrategySetting): boolean {
  return (
    (model.variant !== 'option_hedged' && spread === undefined) ||
    (model.option !== undefined && optionSpread === undefined)
  );
}

/** Simulates every strategy on the same paths. The result does not depend on where or in what order tasks run. */
export async function runSimulation(spec: SimulationSpec, execute: Execute): Promise<SimulationResult> {
  checkSimulation(spec);
  const { strategies, symmetricSpread: spread, symmetricOptionSpread: optionSpread } = spec;
  let symmetric: StrategySetting = { strategy: 'symmetric', spread, optionSpread };
  let share = 1;
  if (strategies.includes('symmetric') && lacksSpread(spec, symmetric)) {
    const firstShare = 1 / (strategies.length + 1);
    const outputs = await execute(shardTasks(beforeVenue(spec), [{ strategy: 'closed_form' }], 0), firstShare);
    symmetric = symmetricSetting(await mergedTally(outputs, 0), symmetric, spec);
    share -= firstShare;
  }
  const settings = strategies.map((strategy) => (strategy === 'symmetric' ? symmetric : { strategy }));
  const outputs = await execute(shardTasks(spec, settings, spec.samplePaths), share);
  const results: StrategyResult[] = [];
  for (const [i, setting] of settings.entries()) {
    const samplePaths = outputs.flatMap((output) => output.samplePaths[i]);
    results.push(strategyResult(spec, setting, await mergedTally(outputs, i), samplePaths, i === 0));
  }
  return { strategies: results };
}

/** Runs one setting in each experiment, sharing the tasks of as few stages as possible between them. */
async function runSweep(
  experiments: readonly ExperimentSpec[],
  settings: readonly StrategySetting[],
  execute: Execute,
  share: number,
): Promise<Tally[]> {
  const tallies: Tally[] = [];
  for (let first = 0; first < experiments.length; first += MAX_TASKS) {
    const stage = experiments.slice(first, first + MAX_TASKS);
    const tasksEach = Math.floor(MAX_TASKS / stage.length);
    const groups = stage.map((experiment, i) => shardTasks(experiment, [settings[first + i]], 0, tasksEach));
    const outputs = [...(await execute(groups.flat(), (share * stage.length) / experiments.length))];
    for (const group of groups) tallies.push(await mergedTally(outputs.splice(0, group.length), 0));
  }
  return tallies;
}

/** Simulates one strategy at each risk aversion, on the same paths. */
export async function runFrontier(spec: FrontierSpec, execute: Execute): Promise<FrontierResult> {
  checkFrontier(spec);
  const { strategy } = spec;
  const experiments = spec.riskAversions.map((riskAversion) => ({ ...spec, model: { ...spec.model, riskAversion } }));
  let settings = experiments.map((): StrategySetting => ({ strategy }));
  const share = strategy === 'symmetric' ? 0.5 : 1;
  if (strategy === 'symmetric') {
    const closedForm = experiments.map((): StrategySetting => ({ strategy: 'closed_form' }));
    const measured = await runSweep(experiments.map(beforeVenue), closedForm, execute, share);
    settings = measured.map((tally) => symmetricSetting(tally, { strategy }, spec));
  }
  const tallies = await runSweep(experiments, settings, execute, share);
  return { points: tallies.map((tally, i): FrontierPoint => frontierPoint(experiments[i], tally)) };
}

/** Runs tasks one after another on the calling thread. */
export const executeHere: Execute = async (tasks) => tasks.map((task) => runSimulationTask(task, () => {}));

/** Runs a simulation on the calling thread, with the same result as a job. */
export function simulate(spec: SimulationSpec): Promise<SimulationResult> {
  return runSimulation(spec, executeHere);
}

/** Runs a frontier on the calling thread, with the same result as a job. */
export function simulateFrontier(spec: FrontierSpec): Promise<FrontierResult> {
  return runFrontier(spec, executeHere);
}
