/** An open-ended stock model that fits the sample market. */
export function stockModel(overrides = {}) {
  return {
    variant: 'stock',
    horizon: Infinity,
    riskAversion: 0.005,
    meanReversion: 0,
    longRunVariance: 1e-4,
    volOfVariance: 0,
    correlation: 0,
    arrivalRate: 1,
    arrivalDecay: 40,
    inventoryLimit: 1200,
    clearingFee: 0,
    absoluteClearing: false,
    orderSize: 100,
    impact: { kind: 'none' },
    omitFutureImpact: false,
    chargeImpactCost: false,
    targetInventory: 0,
    priceDrift: 0,
    option: undefined,
    ...overrides,
  };
}
