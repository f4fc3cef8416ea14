import { describe, expect, test } from 'vitest';
import { createOptionKernel } from '../../../../src/research/simulation/options/option-kernel.js';
import { perPath, runBlock } from '../blocks.js';
import { expectKernelToFollow, optionSetup } from './both-simulators.js';

const HEDGED = { variant: 'option_hedged' };

describe.each(['paper', 'continuous'])('the kernel follows the plain option simulator in the %s scheme', (scheme) => {
  test.each([
    ['both legs', 'closed_form', {}],
    [
      'a fee, and fractional starts',
      'asymptotic',
      { model: { clearingFee: 0.2 }, state: { inventory: -4.5, optionInventory: 1.25 } },
    ],
    ['a hedge', 'closed_form', { model: { ...HEDGED, riskAversion: 40 }, state: { optionInventory: 2 } }],
    ['capped quotes', 'symmetric', { model: { arrivalRate: 200 }, steps: 3 }],
    ['one step', 'symmetric', { steps: 1 }],
    ['no quotes', 'inactive', { state: { inventory: 1, optionInventory: -2 }, steps: 10 }],
  ])('%s, %s', (_name, strategy, changes) => {
    expectKernelToFollow(optionSetup(strategy, { scheme, steps: 20, ...changes }), 21);
  });
});

test('a path does not depend on its block, or on the cells that earlier blocks filled', () => {
  const setup = optionSetup('closed_form', { steps: 20 });
  const warm = createOptionKernel(setup);
  const whole = runBlock(warm, setup, 0, 64);
  for (const simulator of [warm, createOptionKernel(setup)]) {
    const part = runBlock(simulator, setup, 41, 7);
    expect(perPath(part).map((values) => values.slice(0, 7))).toEqual(
      perPath(whole).map((values) => values.slice(41, 48)),
    );
  }
});

test('states outside the table are marked directly, and paths that leave a solved range are counted', () => {
  const wide = optionSetup('closed_form', { steps: 20 });
  expectKernelToFollow({ ...wide, range: { ...wide.range, minVariance: 3.5, maxVariance: 4.5 } }, 21);
});

test('a policy whose quotes come from no quadratic value is left to the plain simulator', () => {
  const setup = optionSetup('symmetric', {});
  const distances = ({ inventory }, out) =>
    Object.assign(out, { bid: 1 + inventory ** 2, ask: 1, optionBid: 1, optionAsk: 1 });
  expect(createOptionKernel({ ...setup, policy: { quadraticInInventory: true, distances } })).toBeUndefined();
});
