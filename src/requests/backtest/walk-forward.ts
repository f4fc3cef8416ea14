import type { BacktestRequest } from '../../contract/generated/volquote/v1/backtest.js';
import type { CalibrationRequest, CalibrationResult } from '../../contract/generated/volquote/v1/calibration.js';
import type { Model, Preset } from '../../contract/generated/volquote/v1/model.js';
import { overlayTracking } from '../../quoting/live/tracking.js';
import { overlayModel, overlayVenue } from '../overrides.js';

// In a walk-forward backtest the market's parameters come from each day's calibration, and the trader's from the request.

/** A preset less what was estimated for it, which may have been on the very days that are to be replayed. */
export function choicesOf(preset: Preset | undefined, request: BacktestRequest): Preset | undefined {
  if (preset?.model === undefined) return preset && { ...preset, tracking: undefined };
  const { horizon, openEnded, clearingFee, orderSize, inventoryLimit, targetInventory, priceDrift } = preset.model;
  const riskAversion = request.typicalPosition === undefined ? preset.model.riskAversion : undefined;
  const model = {
    horizon,
    openEnded,
    clearingFee,
    orderSize,
    inventoryLimit,
    targetInventory,
    priceDrift,
    riskAversion,
  };
  return { ...preset, model, tracking: undefined };
}

/** What each day's model is calibrated with. */
export function calibrationRequestOf(request: BacktestRequest): CalibrationRequest {
  const { variant, model, venue, typicalPosition, latency } = request;
  return {
    ...(variant === 'VARIANT_ORDER_BOOK' && {
      variant,
      latency,
      makerFee: venue?.makerFee,
      makerFeeRate: venue?.makerFeeRate,
    }),
    typicalPosition,
    riskAversion: model?.riskAversion,
    orderSize: model?.orderSize,
    inventoryLimit: model?.inventoryLimit,
    tickSize: venue?.tickSize,
    includeImpact: variant === 'VARIANT_IMPACT_CONSTANT' && model?.impact?.size === undefined,
  };
}

type Calibrated = Pick<CalibrationResult, 'variant' | 'model' | 'venue' | 'tracking'>;

/** The plain backtest of one day. What the request gives wins over the calibration. */
export function withCalibration(request: BacktestRequest, calibrated: Calibrated): BacktestRequest {
  return {
    ...request,
    // The data may not identify an impact.
    variant: calibrationRequestOf(request).includeImpact ? calibrated.variant : request.variant,
    model: overlayModel(calibrated.model, request.model),
    venue: overlayVenue(calibrated.venue, request.venue),
    ...overlayTracking(calibrated.tracking, request),
  };
}

/** A stand-in for any day, with which the request's own fields can be checked before a file is read. */
export function withAnyCalibration(request: BacktestRequest): BacktestRequest {
  const orderSize = request.model?.orderSize ?? request.model?.inventoryLimit ?? 1;
  const model: Model = {
    openEnded: true,
    riskAversion: 1,
    meanReversion: 0,
    longRunVariance: 1,
    volOfVariance: 0,
    correlation: 0,
    arrivalRate: 1,
    arrivalDecay: 1,
    orderSize,
    inventoryLimit: orderSize,
  };
  const varianceInterval = request.varianceInterval ?? request.varianceHalfLife ?? 1;
  const tracking = { varianceInterval, varianceHalfLife: varianceInterval };
  const day = withCalibration(request, { variant: 'VARIANT_STOCK', model, venue: { tickSize: 1 }, tracking });
  return day.variant?.startsWith('VARIANT_IMPACT') ? day : { ...day, variant: 'VARIANT_STOCK' };
}
