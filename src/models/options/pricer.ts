/** An option's price and sensitivities. */
export interface Greeks {
  price: number;
  /** ∂C/∂s */
  delta: number;
  /** ∂²C/∂s² */
  gamma: number;
  /** ∂C/∂ν */
  varianceVega: number;
  /** ∂C/∂t */
  theta: number;
}

export function zeroGreeks(): Greeks {
  return { price: 0, delta: 0, gamma: 0, varianceVega: 0, theta: 0 };
}

/** Prices one call or put under one variance process, at any strike and maturity. */
export interface OptionPricer {
  /** `moneyness` is s − K, and `life` is the time left to maturity. */
  greeks(moneyness: number, variance: number, life: number, out: Greeks): void;
}
