import { type CheckedTable, halfGrid, measureGridErrors } from '../pde/grid-errors.js';
import type { OptionProblem } from '../pde/problem.js';
import { writeMoments, zeroMoments } from './moments.js';
import { ExposureReader } from './option-exposure.js';
import { type RiskSurface, solveRiskSurface } from './risk-solver.js';

export interface RiskTable extends RiskSurface, CheckedTable {}

const QUANTITIES = [
  { name: 'h1', tolerance: 0.02 },
  { name: 'h2', tolerance: 0.02 },
  { name: 'm', tolerance: 0.05 },
] as const;

/** The `option_risk` solver. */
export function solveOptionRisk(problem: OptionProblem): RiskTable {
  const surface = solveRiskSurface(problem);
  const coarse = halfGrid(problem);
  const fullReader = new ExposureReader(surface);
  const halfReader = new ExposureReader(solveRiskSurface(coarse));
  const model = { riskAversion: 1, correlation: problem.correlation };
  const moments = zeroMoments();
  const read = (reader: ExposureReader, moneyness: number, variance: number, tau: number, out: Float64Array): void => {
    writeMoments(model, reader.read(moneyness, variance, tau, 0), moments);
    out[0] = moments.h1;
    out[1] = moments.h2;
    out[2] = moments.m;
  };
  const errors = measureGridErrors(coarse, QUANTITIES, (moneyness, variance, tau, full, half) => {
    read(fullReader, moneyness, variance, tau, full);
    read(halfReader, moneyness, variance, tau, half);
  });
  return { ...surface, errors, bytes: surface.exposures.byteLength + errors.shares.byteLength };
}
