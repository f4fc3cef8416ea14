import { VolquoteError } from '../../errors.js';
import type { OrderFlow, VarianceProcess } from '../../models/core/model.js';
import type { Tracking } from '../../quoting/live/tracking.js';
import type { MarketData } from '../market-data/market-data.js';
import { findOrders } from '../replay/orders.js';
import { midOf, tradingClock } from '../replay/trading-clock.js';
import { estimateCurrentVariance, type VariancePoint } from './current-variance.js';
import type { Estimate } from './estimate.js';
import { estimateIntensity, type IntensityFit } from './intensity.js';
import { estimateLongRunVariance, type SignaturePoint } from './long-run-variance.js';
import { midSeries } from './mid-series.js';
import { checkSizing, type SizingOptions, suggestSizing } from './position-sizing.js';
import { estimateImpact } from './price-impact.js';
import { typicalHalfSpread } from './spread-profile.js';
import { detectTickSize } from './tick-size.js';
import { type AutocovariancePoint, estimateVarianceDynamics, varianceCells } from './variance-dynamics.js';
import { calibrationWarnings } from './warnings.js';

/** Every number that is given must be above 0, but for `orderWindow`, which may be 0. */
export interface CalibrationOptions extends SizingOptions {
  /** In place of the tick size that the quotes show. */
  readonly tickSize?: number | undefined;
  /** The longest pause between two prints of one order, in seconds. */
  readonly orderWindow?: number | undefined;
  /** Put η into the model, if the data identify it. */
  readonly includeImpact?: boolean | undefined;
}

export interface CalibratedModel extends VarianceProcess, OrderFlow {
  readonly openEnded: true;
  readonly riskAversion: number;
  readonly orderSize: number;
  readonly impact?: { readonly size: number };
}

export type EstimateName =
  | 'arrivalRate'
  | 'arrivalDecay'
  | 'longRunVariance'
  | 'variance'
  | 'meanReversion'
  | 'volOfVariance'
  | 'correlation'
  | 'impact';

export interface VarianceFit {
  /** The seconds over which moves of the mid are measured, and the half-life with which ν is tracked. */
  readonly interval: number;
  readonly halfLife: number;
  readonly signature: SignaturePoint[];
  readonly path: VariancePoint[];
  readonly autocovariance: AutocovariancePoint[];
  /** Of the autocovariance. */
  readonly rSquared: number | undefined;
}

export interface CalibrationDiagnostics {
  readonly estimates: Record<EstimateName, Estimate>;
  readonly intensityFit: IntensityFit;
  readonly varianceFit: VarianceFit;
  readonly orders: number;
  /** Orders a second on each side, at any distance. */
  readonly orderRate: number;
  readonly orderWindow: number;
  readonly typicalSpread: number;
  readonly typicalOrderSize: number;
  readonly typicalPosition: number;
  readonly unwindTime: number;
  readonly warnings: string[];
}

/** A preset, the state at the end of the data, and the evidence for both. Time is in seconds. */
export interface Calibration {
  readonly variant: 'stock' | 'impact_constant';
  readonly method: 'asymptotic';
  readonly model: CalibratedModel;
  readonly state: { readonly midPrice: number; readonly variance: number; readonly inventory: 0; readonly time: 0 };
  readonly venue: { readonly tickSize?: number };
  readonly tracking: Tracking;
  readonly diagnostics: CalibrationDiagnostics;
}

const MIN_ORDERS = 50;
const MIN_MID_CHANGES = 20;
/** An order's impact is read after this many changes of the mid, on average, or once noise has died out if later. */
const IMPACT_STEPS = 5;

/** Estimates the model from one instrument's trades and quotes, in time linear in their number. */
export function calibrate(data: MarketData, options: CalibrationOptions = {}): Calibration {
  checkSizing(options);
  const { quotes, trades } = data;
  const clock = tradingClock(data);
  if (!(clock.seconds > 0)) throw tooLittle('TOO_FEW_TRADES', 'trades and quotes that span some time, got one instant');
  const orders = findOrders(data, clock, options.orderWindow);
  if (orders.count < MIN_ORDERS) {
    const found = `${orders.count} in ${trades.time.length} usable trades of ${data.tradeFile.name}`;
    throw tooLittle('TOO_FEW_TRADES', `at least ${MIN_ORDERS} orders, but there are too few trades: ${found}`);
  }
  const halfSpread = typicalHalfSpread(quotes, orders);
  const series = midSeries(quotes, clock, halfSpread);
  if (series.changes < MIN_MID_CHANGES) {
    const found = `${series.changes} in ${data.quoteFile.name}`;
    throw tooLittle('TOO_FEW_PRICE_CHANGES', `at least ${MIN_MID_CHANGES} changes of the mid, got ${found}`);
  }
  const longRun = estimateLongRunVariance(series);
  const alpha = longRun.estimate.value;
  if (!(alpha > 0)) {
    throw tooLittle('TOO_FEW_PRICE_CHANGES', `a mid that moves, but each change in ${data.quoteFile.name} is undone`);
  }

  const tickSize = options.tickSize ?? detectTickSize(quotes, 2 * halfSpread);
  const intensity = estimateIntensity(orders, quotes, clock, halfSpread, tickSize);
  const cells = varianceCells(series, longRun.steps);
  const { autocovariance, rSquared, ...dynamics } = estimateVarianceDynamics(cells, alpha);
  const current = estimateCurrentVariance(series, longRun, cells);
  const impact = estimateImpact(orders, quotes, clock, Math.max(IMPACT_STEPS, longRun.steps) * series.step);

  const market = {
    meanReversion: dynamics.meanReversion.value,
    longRunVariance: alpha,
    volOfVariance: dynamics.volOfVariance.value,
    correlation: dynamics.correlation.value,
    arrivalRate: intensity.arrivalRate.value,
    arrivalDecay: intensity.arrivalDecay.value,
  };
  const warnings = calibrationWarnings({
    trades,
    orders,
    seconds: clock.seconds,
    intensity,
    typicalHalfSpread: halfSpread,
  });
  if (Number.isNaN(orders.typicalSize)) warnings.push('The trades have no sizes, so each order counts as 1 unit.');
  if (tickSize === undefined) warnings.push('The quoted prices lie on no grid, so the preset has no tick size.');
  const typicalOrderSize = orders.typicalSize || 1;
  const { typicalPosition, unwindTime, ...sizing } = suggestSizing(options, typicalOrderSize, market);
  const withImpact = options.includeImpact === true && impact.identified;

  return {
    variant: withImpact ? 'impact_constant' : 'stock',
    method: 'asymptotic',
    model: { openEnded: true, ...market, ...sizing, ...(withImpact && { impact: { size: impact.value } }) },
    state: {
      midPrice: Number(midOf(quotes, quotes.time.length - 1).toPrecision(15)),
      variance: current.estimate.value,
      inventory: 0,
      time: 0,
    },
    venue: tickSize === undefined ? {} : { tickSize },
    tracking: { varianceInterval: longRun.steps * series.step, varianceHalfLife: current.halfLife },
    diagnostics: {
      estimates: {
        arrivalRate: intensity.arrivalRate,
        arrivalDecay: intensity.arrivalDecay,
        longRunVariance: longRun.estimate,
        variance: current.estimate,
        ...dynamics,
        impact,
      },
      intensityFit: intensity.fit,
      varianceFit: {
        interval: longRun.steps * series.step,
        halfLife: current.halfLife,
        signature: longRun.signature,
        path: current.path,
        autocovariance,
        rSquared,
      },
      orders: orders.count,
      orderRate: orders.count / (2 * clock.seconds),
      orderWindow: orders.window,
      typicalSpread: Number((2 * halfSpread).toPrecision(8)),
      typicalOrderSize,
      typicalPosition,
      unwindTime,
      warnings,
    },
  };
}

function tooLittle(reason: string, needed: string): VolquoteError {
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason, message: `Calibration needs ${needed}` });
}
