import { type FieldViolation, fieldError, VolquoteError } from '../../errors.js';
import type { Strategy } from '../../models/benchmarks.js';
import { planSetup } from './setup.js';
import type { ExperimentSpec, FrontierSpec, SimulationSpec } from './spec.js';
import { typicalFills } from './task.js';

/** Steps are numbered by 32-bit integers. */
const MAX_STEPS = 2 ** 31 - 1;
const MAX_SAMPLE_PATHS = 100;
/** Bounds on the continuous scheme's work, which grows with the fills as well as with the steps. */
const MAX_FILLS_PER_PATH = 1e8;
const MAX_FILLS_PER_JOB = 1e12;

function countViolations(field: string, value: number, least: number, most: number): FieldViolation[] {
  if (Number.isInteger(value) && value >= least && value <= most) return [];
  return [{ field, description: `must be a whole number from ${least} to ${most}, got ${value}` }];
}

function nonNegativeViolations(field: string, value: number | undefined): FieldViolation[] {
  if (value === undefined || (Number.isFinite(value) && value >= 0)) return [];
  return [{ field, description: `must be a finite number of at least 0, got ${value}` }];
}

function violationIf(violated: boolean, field: string, description: string): FieldViolation[] {
  return violated ? [{ field, description }] : [];
}

function experimentViolations({ model, state, scheme, paths, steps, seed }: ExperimentSpec): FieldViolation[] {
  if (model.horizon === Infinity) {
    return [{ field: 'model.openEnded', description: 'cannot be simulated: give model.horizon, where the paths end' }];
  }
  const reversions = model.meanReversion * (model.horizon - state.time);
  const varianceMoves = model.volOfVariance > 0 || state.variance !== model.longRunVariance;
  return [
    ...countViolations('paths', paths, 1, Number.MAX_SAFE_INTEGER),
    ...countViolations('steps', steps, 1, MAX_STEPS),
    ...violationIf(BigInt.asUintN(64, seed) !== seed, 'seed', `must be from 0 to 2^64 - 1, got ${seed}`),
    ...violationIf(
      !(state.time <= model.horizon),
      'state.time',
      `must be at most model.horizon (${model.horizon}), got ${state.time}`,
    ),
    ...violationIf(
      scheme === 'paper' && varianceMoves && reversions > steps,
      'steps',
      `must be at least ${Math.ceil(reversions)} for the paper scheme, whose variance overshoots its mean when ` +
        `model.meanReversion times the step is above 1, got ${steps}; the continuous scheme has no such bound`,
    ),
  ];
}

function strategyViolations({ model }: ExperimentSpec, field: string, strategy: Strategy): FieldViolation[] {
  return violationIf(
    strategy === 'avellaneda_stoikov' && model.option !== undefined,
    field,
    `cannot be avellaneda_stoikov for the variant ${model.variant}: that formula quotes no option`,
  );
}

function checkWork(spec: ExperimentSpec, runs: number): void {
  const perPath = typicalFills(spec);
  const total = perPath * spec.paths * runs;
  const violations = [
    ...violationIf(
      perPath > MAX_FILLS_PER_PATH,
      'model.arrivalRate',
      `times the time to model.horizon must be at most ${MAX_FILLS_PER_PATH.toExponential()} for the continuous ` +
        `scheme, which simulates every fill, got ${perPath.toPrecision(3)}`,
    ),
    ...violationIf(
      total > MAX_FILLS_PER_JOB,
      'paths',
      `would take about ${total.toPrecision(3)} fills in the continuous scheme, and the most for a job is ` +
        MAX_FILLS_PER_JOB.toExponential(),
    ),
  ];
  if (violations.length > 0) throw fieldError(violations, 'SIMULATION_TOO_LARGE');
}

/** Planning refuses a problem that is too large to solve. It is given the states that paths reach, not the first one. */
function checkSolvable(spec: ExperimentSpec, strategy: Strategy): void {
  try {
    planSetup(spec, { strategy });
  } catch (error) {
    if (!(error instanceof VolquoteError) || error.reason !== 'STATE_OUT_OF_RANGE') throw error;
    const starts: Partial<Record<string, number>> = {
      'state.variance': spec.state.variance,
      'state.impact': spec.state.impact,
    };
    const violations = error.fieldViolations.map(({ field, description }) => ({
      field,
      description:
        field in starts
          ? `of ${starts[field]} cannot be simulated: the most that paths reach from it ${description}`
          : description,
    }));
    throw fieldError(violations, error.reason, error.status);
  }
}

/** Throws what would make a simulation fail, without solving or simulating anything. */
export function checkSimulation(spec: SimulationSpec): void {
  const { model, strategies, symmetricSpread, symmetricOptionSpread } = spec;
  const unused = 'needs the symmetric strategy';
  const noLeg = `does not apply to the variant ${model.variant}`;
  const spreadViolations = (field: string, spread: number | undefined, legQuoted: boolean): FieldViolation[] => [
    ...nonNegativeViolations(field, spread),
    ...violationIf(
      spread !== undefined && !(legQuoted && strategies.includes('symmetric')),
      field,
      legQuoted ? unused : noLeg,
    ),
  ];
  const violations = [
    ...experimentViolations(spec),
    ...violationIf(strategies.length === 0, 'strategies', 'must name at least one strategy'),
    ...strategies.flatMap((strategy, i) => strategyViolations(spec, `strategies[${i}]`, strategy)),
    ...countViolations('samplePaths', spec.samplePaths, 0, MAX_SAMPLE_PATHS),
    ...spreadViolations('symmetricSpread', symmetricSpread, model.variant !== 'option_hedged'),
    ...spreadViolations('symmetricOptionSpread', symmetricOptionSpread, model.option !== undefined),
  ];
  if (violations.length > 0) throw fieldError(violations);
  checkWork(spec, strategies.length);
  for (const strategy of new Set(strategies)) checkSolvable(spec, strategy);
}

/** Throws what would make a frontier fail, without solving or simulating anything. */
export function checkFrontier(spec: FrontierSpec): void {
  const { strategy, riskAversions } = spec;
  const violations = [
    ...experimentViolations(spec),
    ...strategyViolations(spec, 'strategy', strategy),
    ...violationIf(riskAversions.length === 0, 'riskAversions', 'must hold at least one value'),
    ...riskAversions.flatMap((value, i) => nonNegativeViolations(`riskAversions[${i}]`, value)),
  ];
  if (violations.length > 0) throw fieldError(violations);
  checkWork(spec, riskAversions.length);
  for (const riskAversion of riskAversions) {
    checkSolvable({ ...spec, model: { ...spec.model, riskAversion } }, strategy);
  }
}
