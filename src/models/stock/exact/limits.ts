import { fieldError, type VolquoteError } from '../../../errors.js';
import { type ExactStockProblem, latticeOf } from './problem.js';
import { secondPassNodes } from './resolution.js';
import { lineWidth } from './surface.js';

export const MAX_TABLE_BYTES = 128 * 2 ** 20;
/** Sweeps over one unknown that a solve may take: under half a minute on one core, and the same on every machine. */
export const MAX_WORK = 1e9;
/** Slopes in one time step. A solve keeps up to 45 arrays of this length. */
export const MAX_UNKNOWNS = 400_000;

/** Beyond these, the time steps or the single-precision table would overflow. */
const MAX_DURATION = 1e18;
const MAX_LOG_RATE = 200;
const MAX_RATE = 1e12;
/** Beyond this swing in the holding cost within one fill, the iterations of a step stall. */
const MAX_SWING = 1e4;
/** What the first two passes of a large problem take for each unknown of the second, and the layers it keeps. */
const USUAL_SWEEPS = 2500;
const USUAL_LAYERS = 100;

export function tooLarge(problem: ExactStockProblem, cause: string): VolquoteError {
  const description =
    `of ${problem.limit} orders is too large for the exact method with these parameters: ${cause}. ` +
    'Lower it, raise model.orderSize or use the asymptotic method';
  return fieldError([{ field: 'model.inventoryLimit', description }], 'PROBLEM_TOO_LARGE');
}

/** Refuses, from the parameters alone, a problem that cannot fit. */
export function checkSize(problem: ExactStockProblem): void {
  checkScales(problem);
  const lattice = latticeOf(problem);
  const nodes = secondPassNodes(problem);
  const unknowns = lattice.edges * nodes.all;
  const layers = problem.duration === Infinity ? 1 : USUAL_LAYERS;
  const bytes = layers * nodes.served * lineWidth(lattice) * Float32Array.BYTES_PER_ELEMENT;
  if (bytes > MAX_TABLE_BYTES) {
    throw tooLarge(
      problem,
      `the table needs about ${megabytes(bytes)} MB, and the most is ${megabytes(MAX_TABLE_BYTES)}`,
    );
  }
  // A front takes about one iteration to cross each inventory, so long lines cost more than their length.
  const most = Math.min(MAX_UNKNOWNS, MAX_WORK / Math.max(USUAL_SWEEPS, 2 * problem.limit));
  if (!(unknowns <= most)) {
    throw tooLarge(
      problem,
      `a time step has about ${Math.ceil(unknowns)} unknowns, and the most is ${Math.floor(most)}`,
    );
  }
}

function megabytes(bytes: number): number {
  return Math.ceil(bytes / 2 ** 20);
}

function checkScales(problem: ExactStockProblem): void {
  const { duration, maxVariance, volOfVariance: xi, impact } = problem;
  if (duration < Infinity) checkScale('model.horizon', 'arrivalRate × horizon', duration * Math.E, MAX_DURATION);
  checkScale('model.clearingFee', 'arrivalDecay × clearingFee', Math.abs(problem.fee), MAX_LOG_RATE);
  checkScale(
    'model.riskAversion',
    'the holding cost of one order per fill',
    problem.holdingRisk * maxVariance,
    MAX_RATE,
  );
  checkScale('model.priceDrift', 'arrivalDecay × the drift per fill', Math.abs(problem.drift), MAX_RATE);
  checkScale('model.meanReversion', 'the mean reversion per fill', problem.meanReversion, MAX_RATE);
  if (xi > 0)
    checkScale('model.volOfVariance', "the variance's squared change per fill", (xi * xi) / maxVariance, MAX_RATE);
  const fill = Math.min(duration, 1);
  const swing = problem.holdingRisk * fill * xi * xi * Math.min(fill, 1 / problem.meanReversion);
  checkScale('model.volOfVariance', 'arrivalDecay × the swing in holding cost over one fill', swing, MAX_SWING);
  if (impact.kind === 'none') return;
  const eta =
    impact.kind === 'coordinated' ? impact.product / impact.varianceFloor : Math.max(impact.size, problem.maxImpact);
  const move = eta * problem.limit;
  checkScale('model.impact', "arrivalDecay × a fill's impact risk", problem.impactRisk * move * move, MAX_RATE);
  // The gain of a fill, cost × move − risk × move², peaks at cost / (2 risk).
  const best = problem.impactCost > 0 ? Math.min(move, problem.impactCost / (2 * problem.impactRisk)) : 0;
  const gain = best * (problem.impactCost - problem.impactRisk * best);
  checkScale('model.impact', "arrivalDecay × a fill's impact cost", gain, MAX_LOG_RATE);
}

function checkScale(field: string, measure: string, value: number, most: number): void {
  if (value <= most) return;
  const description = `is beyond the exact method: ${measure} is ${value}, and the most is ${most}`;
  throw fieldError([{ field, description }], 'PROBLEM_TOO_LARGE');
}
