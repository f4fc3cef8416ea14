export const BTC = {
  ...{ id: 'BTC', midPrice: 60000, volatility: 0.6 },
  ...{ meanReversion: 4, volOfVariance: 2, correlation: -0.3 },
};

/** A quoted option on BTC. `fields` go to the instrument. */
export function btcOption(type, strike, yearsToExpiry, fields = {}) {
  return {
    ...{ id: `${type}-${strike}-${yearsToExpiry}`, underlying: 'BTC', arrivalRate: 0.002, arrivalDecay: 0.05 },
    option: { type, strike, yearsToExpiry, impliedVolatility: 0.6 },
    ...fields,
  };
}

export const STOCKS = [
  { id: 'A', midPrice: 150, volatility: 0.25 },
  { id: 'B', midPrice: 42, volatility: 0.4 },
  { id: 'C', midPrice: 900, volatility: 0.3 },
];

/** A quoted stock, with a usual quote about a basis point from its mid. */
export function stock({ id, midPrice }, fields = {}) {
  return { id, underlying: id, orderSize: 100, arrivalRate: 0.3, arrivalDecay: 8000 / midPrice, ...fields };
}

/** Options, futures and stocks on correlated underlyings, some only held, drawn from `random`. */
export function randomBook(random, underlyingCount, instrumentCount) {
  const between = (low, high) => low + (high - low) * random();
  const underlyings = Array.from({ length: underlyingCount }, (_, index) => ({
    ...{ id: `U${index}`, midPrice: between(20, 200), volatility: between(0.15, 0.7) },
    ...{ meanReversion: between(0.5, 5), volOfVariance: between(0.2, 2), correlation: between(-0.9, 0.5) },
    deltaHedged: random() < 0.3,
  }));
  const betas = underlyings.map(() => (random() < 0.2 ? 0 : between(-0.6, 0.95)));
  const correlations = underlyings.flatMap(({ id: first }, i) =>
    underlyings.slice(0, i).map(({ id: second }, j) => ({ first, second, value: betas[i] * betas[j] })),
  );
  const instruments = Array.from({ length: instrumentCount }, (_, index) => {
    const { id, midPrice } = underlyings[Math.floor(random() * underlyingCount)];
    const option = {
      ...{ type: random() < 0.5 ? 'call' : 'put', strike: midPrice * between(0.9, 1.1) },
      ...{ yearsToExpiry: between(0.3, 2), interestRate: between(0, 0.05), impliedVolatility: between(0.3, 0.7) },
    };
    return {
      ...{ id: `I${index}`, underlying: id, inventory: between(-4, 4), orderSize: between(1, 3) },
      multiplier: random() < 0.5 ? 1 : 10,
      ...(random() < 0.8 && { arrivalRate: between(0.01, 0.1), arrivalDecay: between(20, 80) }),
      ...(random() < 0.7 && { option }),
    };
  });
  return { riskAversion: 0.01, underlyings, correlations, instruments };
}
