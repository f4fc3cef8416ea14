import { fieldError, type VolquoteError } from '../../../errors.js';
import { cellCount, chooseGrid } from './grid.js';
import type { ExactOptionProblem } from './problem.js';

/** A table holds four bytes a cell, so this is 124 MiB. */
const MAX_CELLS = 31 * 2 ** 20;
/** The most `Work` that a solve may take: under half a minute on one core. */
export const MAX_WORK = 1e9;
/** Each node costs a price and twelve more bytes, which is what counts when the lattice is small. */
const NODE_COST_IN_CELLS = 24;
/** A coarser table would seldom be accurate enough. */
const MIN_RESOLUTION = 0.58;

function fits(problem: ExactOptionProblem, resolution: number): boolean {
  return cellCount(problem, chooseGrid(problem, resolution), NODE_COST_IN_CELLS) <= MAX_CELLS;
}

export function isSolvable(problem: ExactOptionProblem): boolean {
  return fits(problem, MIN_RESOLUTION);
}

/** `wanted` if a table of that resolution fits, and otherwise about the highest that does. */
export function affordableResolution(problem: ExactOptionProblem, wanted: number): number {
  let resolution = wanted;
  while (resolution > MIN_RESOLUTION && !fits(problem, resolution)) resolution *= 0.98;
  return Math.max(resolution, MIN_RESOLUTION);
}

export function tooLarge(problem: ExactOptionProblem): VolquoteError {
  const { variant, stock, option } = problem;
  const cells = cellCount(problem, chooseGrid(problem, MIN_RESOLUTION), NODE_COST_IN_CELLS);
  const excess = Number.isFinite(cells) ? `${(cells / MAX_CELLS).toPrecision(3)} times` : 'far more than';
  const optionLimit = {
    field: 'model.option.inventoryLimit',
    description:
      `of ${option.limit} orders needs ${excess} the largest table that the exact method allows; ` +
      'lower the limits, or use the asymptotic method',
  };
  const stockLimit = {
    field: 'model.inventoryLimit',
    description: `of ${stock.limit} orders is too high for this option limit`,
  };
  return fieldError(variant === 'option_hedged' ? [optionLimit] : [stockLimit, optionLimit], 'PROBLEM_TOO_LARGE');
}

export function tooSlow({ option }: ExactOptionProblem): VolquoteError {
  const description =
    `of ${option.limit} orders takes more work than the exact method allows with these parameters; ` +
    'lower the limits, model.riskAversion or model.volOfVariance, or use the asymptotic method';
  return fieldError([{ field: 'model.option.inventoryLimit', description }], 'PROBLEM_TOO_LARGE');
}

export function varianceOutOfRange(maxVariance: number, variance: number): VolquoteError {
  const description = `must be from 0 to ${maxVariance} for the exact method with this model, got ${variance}`;
  return fieldError([{ field: 'state.variance', description }], 'STATE_OUT_OF_RANGE', 'OUT_OF_RANGE');
}
