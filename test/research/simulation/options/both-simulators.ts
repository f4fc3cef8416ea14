import { expect } from 'vitest';
import { resolvePlan } from '../../../../src/models/solvers.js';
import { createOptionKernel } from '../../../../src/research/simulation/options/option-kernel.js';
import { OptionSimulator } from '../../../../src/research/simulation/options/option-simulator.js';
import { planSetup } from '../../../../src/research/simulation/setup.js';
import { optionModel, stateOf } from '../../../models/options/exact/models.js';
import { agreement, runBlock } from '../blocks.js';

export function optionSetup(strategy, { model = {}, option = {}, state = {}, ...changes }) {
  const experiment = {
    model: optionModel(model, option),
    state: stateOf(state),
    scheme: 'continuous',
    paths: 1,
    steps: 40,
    seed: 5n,
    ...changes,
  };
  return resolvePlan(planSetup(experiment, { strategy, spread: 1.2, optionSpread: 0.9 }));
}

/** The kernel gives the plain simulator's outcomes, path by path, and its totals. */
export function expectKernelToFollow(setup, count) {
  const [kernel, plain] = [createOptionKernel(setup), new OptionSimulator(setup)].map((simulator) =>
    runBlock(simulator, setup, 3, count),
  );
  expect(agreement(kernel, plain, count, 1e-3)).toBeGreaterThan(0.9);
  const near = (actual, expected, share) =>
    expect(Math.abs(actual - expected)).toBeLessThanOrEqual(share * Math.abs(expected));
  for (const leg of ['stock', 'option']) {
    near(kernel[leg].spreadCount, plain[leg].spreadCount, 0.01);
    near(
      kernel[leg].spreadSum / (kernel[leg].spreadCount || 1),
      plain[leg].spreadSum / (plain[leg].spreadCount || 1),
      1e-3,
    );
    for (const point of [0, 1]) {
      expect(kernel[leg].curveSum[point]).toBeCloseTo(plain[leg].curveSum[point], 2);
      near(kernel[leg].curveSquares[point], plain[leg].curveSquares[point], 1e-3);
    }
  }
  near(kernel.cappedQuotes, plain.cappedQuotes, 0.01);
  near(kernel.nonPositiveFills, plain.nonPositiveFills, 0.02);
  expect(kernel.pathsOutOfRange).toBe(plain.pathsOutOfRange);
}
