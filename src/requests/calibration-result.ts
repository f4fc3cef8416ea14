import { METHODS, VARIANTS } from '../contract/enums.js';
import type { CalibrationRequest, CalibrationResult } from '../contract/generated/volquote/v1/calibration.js';
import { calibrate } from '../research/calibration/calibrate.js';
import { calibrateOrderBook } from '../research/calibration/order-book/calibrate.js';
import { checkSizing } from '../research/calibration/position-sizing.js';
import type { ProgressListener } from '../research/executor.js';
import { type MarketData, summarise } from '../research/market-data/index.js';
import { Faults } from './faults.js';
import { orderBookStateMessage } from './resolve-order-book.js';

type CalibrationSettings = Omit<CalibrationRequest, 'data'>;

const ORDER_BOOK_SETTINGS = ['latency', 'markOutHorizon', 'makerFee', 'makerFeeRate'] as const;

/** Refuses what cannot be calibrated on any data. */
export function checkCalibration(request: CalibrationSettings): void {
  checkSizing(request);
  const faults = new Faults();
  const variant = VARIANTS.short(request.variant) ?? 'stock';
  if (variant === 'order_book') {
    if (request.includeImpact)
      faults.add('includeImpact', 'is not used by the variant order_book, whose mark-outs hold the impact');
  } else {
    if (variant !== 'stock')
      faults.add('variant', `must be stock or order_book, got ${variant}; for impact, give includeImpact`);
    for (const name of ORDER_BOOK_SETTINGS) {
      if (request[name] !== undefined) faults.add(name, 'needs the variant order_book');
    }
  }
  faults.throwIfAny();
}

/** A calibration as the contract's message, for a job and for the command alike. */
export function calibrationResult(
  data: MarketData,
  request: CalibrationSettings,
  onProgress?: ProgressListener,
): CalibrationResult {
  const stock = calibrate(data, request);
  const common = { method: METHODS.full(stock.method), data: summarise(data) };
  if (VARIANTS.short(request.variant) !== 'order_book')
    return { ...stock, variant: VARIANTS.full(stock.variant), ...common };
  const fitted = calibrateOrderBook(data, stock, request, onProgress);
  const { orderBook } = fitted.model;
  return {
    ...fitted,
    variant: VARIANTS.full(fitted.variant),
    model: { ...fitted.model, orderBook: { ...orderBook, levels: [...orderBook.levels], terms: [...orderBook.terms] } },
    state: { ...fitted.state, orderBook: orderBookStateMessage(fitted.state.orderBook) },
    ...common,
  };
}
