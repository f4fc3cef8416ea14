import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { VolquoteError } from '../../errors.js';
import type { Solve } from '../../models/core/plan.js';
import { planQuote } from '../../quoting/quoter.js';
import { Faults } from '../faults.js';
import { resolveSetup } from '../resolve-setup.js';
import { resolveState } from '../resolve-state.js';

/** No solver's tier of variance is narrower than this factor, so such steps miss none. */
const STEP = 2;

/** The solves of a quote at a multiple of the long-run variance, whose tables also cover the states around it. */
export function solvesAt(preset: Preset, multiple: number): readonly Solve[] {
  const faults = new Faults();
  const setup = resolveSetup({}, preset, undefined, faults);
  const variance = multiple * setup.model.longRunVariance;
  const state = { midPrice: 0, variance, inventory: 0, optionInventory: 0, time: 0 };
  return planQuote(setup, resolveState(state, setup.model, faults)).solves;
}

/** The further solves that variances up to `most` times the long-run one need, the nearest of every preset first. */
export function solvesAhead(presets: readonly Preset[], usual: readonly Solve[], most: number): Solve[] {
  const found = new Map<string, Solve>();
  for (let multiple = STEP; multiple < most * STEP && most > 1; multiple *= STEP) {
    for (const preset of presets) {
      try {
        for (const solve of solvesAt(preset, Math.min(multiple, most))) found.set(solve.key, solve);
      } catch (error) {
        // A quote at that variance would be refused too.
        if (!(error instanceof VolquoteError)) throw error;
      }
    }
  }
  for (const { key } of usual) found.delete(key);
  return [...found.values()];
}
