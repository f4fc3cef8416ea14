import { expect } from 'vitest';
import type { OptionModel } from '../../../../src/models/core/model.js';
import {
  type Distribution,
  type SimulationSpec,
  type Strategy,
  simulate,
} from '../../../../src/research/simulation/index.js';
import { stateOf } from '../../../models/options/exact/models.js';

export const HEDGED = { variant: 'option_hedged' } as const;

export async function run(model: OptionModel, strategies: Strategy[], changes: Partial<SimulationSpec> = {}) {
  const defaults = {
    state: stateOf(),
    scheme: 'continuous',
    paths: 3000,
    steps: 50,
    seed: 11n,
    samplePaths: 0,
  } as const;
  return (await simulate({ model, strategies, ...defaults, ...changes })).strategies;
}

export function expectMean({ mean, standardError }: Distribution, expected: number, relativeBias = 0) {
  expect(Math.abs(mean - expected)).toBeLessThan(3.5 * standardError + relativeBias * Math.abs(expected));
}
