import { fieldError, VolquoteError } from '../../../errors.js';
import type { Model } from '../../../models/core/model.js';
import type { OrderBookFit, OrderBookState } from '../../../models/core/order-book.js';
import type { PriceGrid } from '../../../quoting/venue/price-grid.js';
import { feePerUnit, venueRules } from '../../../quoting/venue/venue-rules.js';
import type { ProgressListener } from '../../executor.js';
import type { MarketData } from '../../market-data/market-data.js';
import { dataWarnings } from '../../replay/data-warnings.js';
import { type Moments, momentsOf } from '../../replay/moments.js';
import { DEFAULT_LATENCY } from '../../replay/resting-order.js';
import type { CalibratedModel, Calibration } from '../calibrate.js';
import { type SizingOptions, suggestSizing } from '../position-sizing.js';
import { designOf } from './design.js';
import { fillTimes, fitBook, quotableLevels, withRatesScaled } from './fit.js';
import { checkLevels, type LevelCheck } from './level-check.js';
import { matchFlow } from './matched-flow.js';
import { runProbes } from './probes.js';
import { markOutHorizonOf, measureScales } from './scales.js';
import { runTrials, type Trials } from './self-check.js';
import { CONFIDENT_SECONDS, type Conclusion, conclude, duration } from './verdict.js';

export interface OrderBookOptions extends SizingOptions {
  /** The seconds that an order takes to reach the venue. */
  readonly latency?: number | undefined;
  readonly markOutHorizon?: number | undefined;
  /** The fees of the check, which go into the preset too. */
  readonly makerFee?: number | undefined;
  readonly makerFeeRate?: number | undefined;
}

export interface OrderBookCheck extends Conclusion, Omit<Trials, 'rateFactor'> {
  readonly seconds: number;
  readonly levels: LevelCheck[];
}

export interface OrderBookCalibration extends Omit<Calibration, 'variant' | 'model' | 'state' | 'venue'> {
  readonly variant: 'order_book';
  readonly model: CalibratedModel & { readonly orderBook: OrderBookFit };
  readonly state: Calibration['state'] & {
    readonly bestBid: number;
    readonly bestAsk: number;
    readonly orderBook: OrderBookState;
  };
  readonly venue: { readonly tickSize: number; readonly makerFee?: number; readonly makerFeeRate?: number };
  readonly orderBookCheck: OrderBookCheck;
}

/** A fit needs so many seconds and mark-out horizons of trading, and probe fills at so many different times. */
const MIN_SECONDS = 900;
const MIN_HORIZONS = 80;
const MIN_FILL_TIMES = 300;

/** Fits the order-book variant and checks it. `stock` is the same data's plain calibration, for the variance and the sizes. */
export function calibrateOrderBook(
  data: MarketData,
  stock: Calibration,
  options: OrderBookOptions,
  onProgress?: ProgressListener,
): OrderBookCalibration {
  const { tickSize } = stock.venue;
  if (tickSize === undefined) {
    throw fieldError([
      {
        field: 'tickSize',
        description: 'is required by the variant order_book, since the quoted prices lie on no grid',
      },
    ]);
  }
  const { orderSize, longRunVariance } = stock.model;
  const moments = momentsOf(data);
  const {
    scales,
    levels: probed,
    hasSizes,
  } = measureScales(moments, { latency: options.latency ?? DEFAULT_LATENCY, tickSize, orderSize });
  const horizon = options.markOutHorizon ?? markOutHorizonOf(scales, longRunVariance);
  const needed = Math.max(MIN_SECONDS, MIN_HORIZONS * horizon);
  if (moments.seconds < needed)
    throw tooLittle(`at least ${duration(needed)} of trading in this market, got ${duration(moments.seconds)}`);

  const samples = runProbes(moments, scales, probed, horizon);
  const times = fillTimes(samples.fills);
  if (times < MIN_FILL_TIMES)
    throw tooLittle(`trial orders to fill at ${MIN_FILL_TIMES} different times or more, got ${times}`);
  onProgress?.(0.25);
  const design = designOf(moments, scales, samples);
  const levels = quotableLevels(design, probed);
  if (levels.length === 0) throw tooLittle(`more fills at some one level than the ${times} that came over all of them`);
  const fits = fitBook(design, scales, levels, horizon);
  onProgress?.(0.5);

  const { makerFee, makerFeeRate } = options;
  const venue = {
    tickSize,
    ...(makerFee !== undefined && { makerFee }),
    ...(makerFeeRate !== undefined && { makerFeeRate }),
  };
  const rules = venueRules(venue);
  const grid = rules.grid as PriceGrid;
  const fee = feePerUnit(rules, stock.state.midPrice);
  const flow = matchFlow(fits.whole.fit, design.snapshots, grid, fee, stock.diagnostics.typicalPosition / orderSize);
  const { typicalPosition, unwindTime, ...sizing } = suggestSizing({ ...options, orderSize }, orderSize, {
    ...flow,
    longRunVariance,
  });
  const model = { ...stock.model, ...flow, ...sizing };
  const { rateFactor, ...trials } = runTrials(moments, wholeModel(model), stock.tracking, fits, grid, fee);
  const byLevel = checkLevels(design, fits, levels);
  const conclusion = conclude(trials, byLevel, horizon, moments.seconds);

  const { bestBid, bestAsk, state } = design.last;
  return {
    ...stock,
    variant: 'order_book',
    model: { ...model, orderBook: withRatesScaled(fits.whole.fit, rateFactor) },
    state: { ...stock.state, bestBid, bestAsk, orderBook: state },
    venue,
    diagnostics: {
      ...stock.diagnostics,
      typicalPosition,
      unwindTime,
      warnings: warningsOf(moments, fits.whole.fit, hasSizes),
    },
    orderBookCheck: { ...conclusion, seconds: moments.seconds, ...trials, levels: byLevel },
  };
}

function wholeModel(model: CalibratedModel): Model {
  return {
    ...model,
    variant: 'order_book',
    horizon: Infinity,
    clearingFee: 0,
    absoluteClearing: false,
    targetInventory: 0,
    priceDrift: 0,
    impact: { kind: 'none' },
    omitFutureImpact: false,
    chargeImpactCost: false,
    option: undefined,
  };
}

function warningsOf(moments: Moments, fit: OrderBookFit, hasSizes: boolean): string[] {
  const warnings = dataWarnings(moments, fit.latency);
  if (fit.markOutHorizon < fit.timeScale) {
    warnings.push(
      `Fills were valued after ${duration(fit.markOutHorizon)}, and trades come every ${duration(fit.timeScale)}. Much of what a fill loses shows later, so the fit and its verdict flatter. Leave out markOutHorizon, or raise it.`,
    );
  }
  if (moments.seconds < CONFIDENT_SECONDS) {
    warnings.push(
      `Only ${duration(moments.seconds)} of trading was fitted, which is too little to trade on. Give whole days.`,
    );
  }
  if (!hasSizes) {
    warnings.push(
      'The quotes have no sizes, so the fit knows no queue: an order at the best price fills only once the price goes through it.',
    );
  }
  return warnings;
}

function tooLittle(needed: string): VolquoteError {
  const message = `The order_book variant needs ${needed}. Give more data, or calibrate the stock variant`;
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'TOO_LITTLE_DATA', message });
}
