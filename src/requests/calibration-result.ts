import { METHODS, VARIANTS } from '../contract/enums.js';
import type { CalibrationResult } from '../contract/generated/volquote/v1/calibration.js';
import { type CalibrationOptions, calibrate } from '../research/calibration/calibrate.js';
import { type MarketData, summarise } from '../research/market-data/index.js';

/** A calibration as the contract's message, for a job and for the command alike. */
export function calibrationResult(data: MarketData, options: CalibrationOptions): CalibrationResult {
  const calibration = calibrate(data, options);
  return {
    ...calibration,
    variant: VARIANTS.full(calibration.variant),
    method: METHODS.full(calibration.method),
    data: summarise(data),
  };
}
