import fc from 'fast-check';

export const SEEDED = { seed: 20_261_220, numRuns: 300 };

/** A number with at most four decimals, so that failures are easy to read. */
export const between = (min, max) =>
  fc.integer({ min: Math.ceil(min * 1e4), max: Math.floor(max * 1e4) }).map((n) => n / 1e4);
const orZero = (arbitrary) => fc.oneof({ weight: 1, arbitrary: fc.constant(0) }, { weight: 5, arbitrary });

const IMPACTS = {
  stock: fc.constant(undefined),
  impact_constant: fc.record({ size: between(0, 0.2) }),
  impact_coordinated: fc.record({ product: between(0, 0.2), varianceFloor: between(0.5, 2) }),
  impact_stochastic: fc.record({
    size: between(0, 0.1),
    drift: between(-1, 0.5),
    volatility: between(0, 0.6),
    correlation: between(-1, 1),
  }),
};

const venues = fc.record(
  {
    makerFeeRate: between(-0.02, 0.01),
    minSpread: between(0, 4),
    tickSize: fc.constantFrom(0.01, 0.05, 0.25, 1, 0.0001, 1 / 32),
    levels: fc.integer({ min: 0, max: 4 }),
  },
  { requiredKeys: [] },
);

/** Valid quote requests by the formula methods, as plain JSON. */
export function quoteRequests(variants = Object.keys(IMPACTS)) {
  const requestOf = (variant) =>
    fc.record({
      variant: fc.constant(variant),
      method: fc.constantFrom('closed_form', 'asymptotic'),
      model: fc.record({
        horizon: between(1, 2),
        riskAversion: orZero(between(0.001, 0.3)),
        meanReversion: orZero(between(0, 5)),
        longRunVariance: between(0, 6),
        volOfVariance: orZero(between(0, 2)),
        correlation: between(-1, 1),
        arrivalRate: between(1, 150),
        arrivalDecay: between(0.3, 3),
        clearingFee: between(0, 0.1),
        orderSize: fc.constantFrom(1, 1, 2, 0.5),
        inventoryLimit: between(2, 12),
        impact: IMPACTS[variant],
      }),
      state: fc.record({
        midPrice: between(1, 500),
        variance: orZero(between(0, 9)),
        inventory: between(-8, 8),
        time: between(0, 1),
      }),
      venue: venues,
    });
  return fc
    .constantFrom(...variants)
    .chain(requestOf)
    .map((request) => JSON.parse(JSON.stringify(request)));
}
