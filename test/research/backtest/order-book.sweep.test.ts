import fc from 'fast-check';
import { expect, test } from 'vitest';
import { followMarket } from '../../../src/index.js';
import { checkedSpecOf } from '../../../src/requests/backtest/resolve.js';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { momentsOf } from '../../../src/research/replay/moments.js';
import { eventsOf } from '../../quoting/live/markets.js';
import { marketOf, sweepRows } from '../calibration/markets.js';
import { fitRows } from '../calibration/order-book/markets.js';

const MARKET = { quoteRate: 2, informedShare: 0.5, informedMove: 0.03 };
const known = (value) => (Number.isNaN(value) ? undefined : value);

test("an order-book backtest's decisions are the live call's, however the events are split over calls", () => {
  const { variant, model, venue, tracking } = fitRows(sweepRows({ ...MARKET, seconds: 1000 }));
  const setup = fc.record({
    seed: fc.integer({ min: 2, max: 1000 }),
    method: fc.constantFrom('ASYMPTOTIC', 'EXACT'),
    rules: fc.record({ makerFee: fc.constantFrom(0, -0.002), requoteThreshold: fc.constantFrom(0, 0.01) }),
  });
  const actions = new Set();
  const property = fc.property(setup, ({ seed, method, rules }) => {
    // Times in tenths of a second put several events in one moment.
    const rows = sweepRows({ ...MARKET, seconds: 100, seed }).map((row) => ({
      ...row,
      time: Math.floor(10 * row.time) / 10,
    }));
    const data = marketOf(rows);
    const moments = momentsOf(data);
    const dealer = { variant, model, venue: { ...venue, ...rules } };
    let [whole, split] = [{}, {}];
    const onDecision = ({ moment, state: { inventory }, resting, orders }) => {
      const request = {
        ...dealer,
        method: `METHOD_${method}`,
        tracking,
        inventory,
        resting: { bid: known(resting.bid), ask: known(resting.ask) },
      };
      const events = eventsOf(moments, moment);
      whole = followMarket({ ...request, memory: whole.memory, events });
      for (const event of events) split = followMarket({ ...request, memory: split.memory, events: [event] });
      expect(JSON.stringify(split)).toBe(JSON.stringify(whole));
      expect(
        Object.values(whole.orders).map(({ action, price, size }) => [action.slice(13).toLowerCase(), price, size]),
      ).toEqual(Object.values(orders).map(({ action, price, size }) => [action, known(price), known(size)]));
      actions.add(orders.bid.action);
    };
    const spec = checkedSpecOf({ ...dealer, ...tracking, markOutHorizons: [], strategies: [`STRATEGY_${method}`] });
    backtest(data, spec, { onDecision });
  });
  fc.assert(property, { seed: 12, numRuns: 10 });
  expect(actions.size).toBe(5);
});
