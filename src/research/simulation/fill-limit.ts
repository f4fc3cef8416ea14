import { VolquoteError } from '../../errors.js';
import type { Model } from '../../models/core/model.js';

/** The fills in one step of the continuous scheme past which the quotes are taken to have run away. */
export function maxFillsPerStep(model: Model, dt: number): number {
  return 1e6 + 100 * (model.arrivalRate + (model.option?.arrivalRate ?? 0)) * dt;
}

export function runawayFillsError(maxFills: number): VolquoteError {
  return new VolquoteError({
    status: 'OUT_OF_RANGE',
    reason: 'RUNAWAY_FILLS',
    message:
      `a path had more than ${Math.floor(maxFills)} fills in one step, because a strategy quotes far through the mid; ` +
      'set model.inventoryLimit, or check state.inventory and model.clearingFee',
  });
}
