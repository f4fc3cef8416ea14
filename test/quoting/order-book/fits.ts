const term = (feature, min, max, markOut, inside = 0, touch = inside, behind = inside) => ({
  feature,
  min,
  max,
  markOut,
  inside,
  touch,
  behind,
});

/**
 * A fit that can be worked by hand. On a book 4 cents wide with even sizes, a fill is worth 1 cent at the touch and a
 * cent more for each cent behind it, and its rate halves with each cent. It ignores the queue.
 */
export const FIT = {
  latency: 0.01,
  timeScale: 1,
  markOutHorizon: 10,
  tickSize: 0.01,
  typicalSpread: 0.04,
  typicalDepth: 500,
  orderSize: 100,
  levels: [-0.02, -0.01, 0, 0.01, 0.02, 0.04],
  margin: 0,
  messageCost: 0,
  queueValue: 0,
  terms: [
    term('constant', 1, 1, 0, -1),
    term('half_spread', 0.1, 1, 0.02),
    term('inside_by', 0, 0.5, -0.04, 4 * Math.LN2, 0, 0),
    term('behind_by', 0, 1, 0.04, 0, 0, -4 * Math.LN2),
    term('imbalance', -0.9, 0.9, 0.03),
    term('flow_2', -2, 2, 0.01),
  ],
};

export const withTerms = (...rows) => ({ terms: [...FIT.terms, ...rows.map((row) => term(...row))] });

export const MODEL = {
  openEnded: true,
  meanReversion: 0.01,
  longRunVariance: 1e-4,
  volOfVariance: 1e-3,
  correlation: 0,
  arrivalRate: 1,
  arrivalDecay: 70,
  riskAversion: 0.02,
  orderSize: 100,
  inventoryLimit: 1200,
};

const TRACKED = {
  bidSize: 500,
  askSize: 500,
  flow: [0, 0, 0, 0],
  trend: [0, 0, 0, 0],
  tradeRate: [1, 1, 1, 1],
  moveRate: [0.01, 0.01, 0.01, 0.01],
  averageSpread: 0.04,
};

/** A quote request on a book of 99.98 to 100.02. `fit` and `tracked` change the two `orderBook` parts. */
export function bookRequest({ model, fit, state, tracked, ...rest } = {}) {
  return {
    variant: 'order_book',
    method: 'asymptotic',
    model: { ...MODEL, ...model, orderBook: { ...FIT, ...fit } },
    state: {
      midPrice: 100,
      bestBid: 99.98,
      bestAsk: 100.02,
      variance: 1e-4,
      inventory: 0,
      ...state,
      orderBook: { ...TRACKED, ...tracked },
    },
    ...rest,
  };
}
