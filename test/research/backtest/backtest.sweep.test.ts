import { expect, test } from 'vitest';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { calibrate } from '../../../src/research/calibration/calibrate.js';
import { marketOf, sweepRows } from '../calibration/markets.js';
import { stockModel } from './models.js';

test("where the model holds, a calibrated preset gets its predicted fills and the trader's position", () => {
  const market = { seconds: 12_000, volOfVariance: 0, maxSpreadTicks: 1, tickSize: 0.001, quoteRate: 2 };
  const { model, venue } = calibrate(marketOf(sweepRows(market)), { typicalPosition: 2, orderSize: 1 });
  const { strategies, warnings } = backtest(marketOf(sweepRows({ ...market, seed: 2 })), {
    model: stockModel(model),
    venue,
    strategies: ['asymptotic', 'symmetric'],
    fillRule: 'touch',
    latency: 0.001,
  });
  const [leaning, symmetric] = strategies;
  expect(Math.abs(leaning.fills / leaning.predictedFills - 1)).toBeLessThan(0.05);
  expect(Math.abs(leaning.inventory.rms / 2 - 1)).toBeLessThan(0.1);
  expect(leaning.inventory.rms).toBeLessThan(symmetric.inventory.rms / 1.5);
  // Orders carry no information here, so a fill keeps its edge.
  const [edge, , , later] = leaning.markOuts;
  expect(Math.abs(later.mean - edge.mean)).toBeLessThan(3 * later.standardError);
  expect(Math.abs(leaning.profit - leaning.spreadEarned)).toBeLessThan(3 * leaning.profitStandardError);
  expect(warnings).toEqual([]);
});
