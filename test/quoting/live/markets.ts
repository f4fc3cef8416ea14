import { tellMoment } from '../../../src/research/replay/moments.js';

/** The parameters of a dealer who quotes about three cents from the mid. */
export const DEALER = {
  method: 'asymptotic',
  model: {
    openEnded: true,
    riskAversion: 0.0005,
    meanReversion: 0.01,
    longRunVariance: 1e-4,
    volOfVariance: 0,
    correlation: 0,
    arrivalRate: 1,
    arrivalDecay: 40,
    inventoryLimit: 1200,
    orderSize: 100,
  },
  venue: { tickSize: 0.01 },
};

export const book = (time, bid, ask) => ({ time, book: { bid, bidSize: 200, ask, askSize: 300 } });

/** A moment of a replay as the events of a request. */
export function eventsOf(moments, moment) {
  const events = [];
  const known = (size) => (Number.isNaN(size) ? undefined : size);
  let time = 0;
  tellMoment(moments, moment, {
    advance(now) {
      time = now;
    },
    trade(price, size, side) {
      events.push({ time, trade: { price, size: known(size), side: ['sell', undefined, 'buy'][side + 1] } });
    },
    book(bid, bidSize, ask, askSize) {
      events.push({ time, book: { bid, bidSize: known(bidSize), ask, askSize: known(askSize) } });
    },
  });
  return events;
}
