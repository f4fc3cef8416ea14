import { checkedSpecOf } from '../../../../src/requests/backtest/resolve.js';
import { calibrationResult } from '../../../../src/requests/calibration-result.js';
import { backtest } from '../../../../src/research/backtest/backtest.js';
import { marketOf } from '../markets.js';

export const SIZES = { orderSize: 100, typicalPosition: 300 };

export function fitRows(rows, request = {}) {
  return calibrationResult(marketOf(rows), { variant: 'VARIANT_ORDER_BOOK', ...SIZES, ...request });
}

/** A calibration's strict backtest on other rows, post-only and at 10 ms. */
export function replayed({ variant, model, venue, tracking }, rows, strategy = 'STRATEGY_ASYMPTOTIC') {
  const request = { variant, model, venue: { ...venue, postOnly: true }, ...tracking, latency: 0.01 };
  const fillRule = 'bidSize' in rows[0] ? 'FILL_RULE_QUEUE' : undefined;
  const spec = checkedSpecOf({ ...request, fillRule, markOutHorizons: [], strategies: [strategy] });
  return backtest(marketOf(rows), spec).strategies[0];
}

/** The rows with each price passed through a function of it and its row. */
export function repriced(rows, move) {
  const tidy = (price, row) => Number(move(price, row).toPrecision(12));
  return rows.map((row) =>
    'price' in row
      ? { ...row, price: tidy(row.price, row) }
      : { ...row, bid: tidy(row.bid, row), ask: tidy(row.ask, row) },
  );
}
