import type { Model } from '../../../src/models/core/model.js';
import type { MarketState } from '../../../src/models/core/state.js';
import type { SimulationSpec } from '../../../src/research/simulation/index.js';
import { PAPER } from '../../support/paper-model.js';

export const CONSTANT: Partial<Model> = { variant: 'impact_constant', impact: { kind: 'constant', size: 0.09 } };
export const COORDINATED: Partial<Model> = {
  variant: 'impact_coordinated',
  impact: { kind: 'coordinated', product: 0.36, varianceFloor: 2 },
};
export const STOCHASTIC: Partial<Model> = {
  variant: 'impact_stochastic',
  impact: { kind: 'stochastic', size: 0.09, drift: 0.1, volatility: 0.2, correlation: 0.5 },
};
/** A trading day in seconds. */
export const DAY: Partial<Model> = {
  horizon: 23_400,
  meanReversion: 1e-3,
  longRunVariance: 1e-4,
  volOfVariance: 5e-4,
  arrivalRate: 0.2,
  arrivalDecay: 50,
  clearingFee: 0.005,
  inventoryLimit: 10,
};

export type SpecChanges = Partial<Omit<SimulationSpec, 'model' | 'state'>> & {
  model?: Partial<Model>;
  state?: Partial<MarketState>;
};

/** The paper's experiment with some changes. Variance starts at its long-run level and impact at its size. */
export function specOf(changes: SpecChanges = {}): SimulationSpec {
  const model = { ...PAPER, ...changes.model };
  const impact = model.impact.kind === 'stochastic' ? model.impact.size : 0;
  const state = { midPrice: 100, variance: model.longRunVariance, inventory: 0, optionInventory: 0, time: 0, impact };
  return {
    strategies: ['closed_form'],
    scheme: 'paper',
    paths: 2000,
    steps: 200,
    seed: 1n,
    samplePaths: 0,
    ...changes,
    model,
    state: { ...state, ...changes.state },
  };
}

/** Every number in a result, however deep. */
export function numbersIn(value: unknown): number[] {
  if (typeof value === 'number') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(numbersIn) : [];
}
