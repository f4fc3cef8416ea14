import type { OrderBookFit } from './order-book.js';

export type StockVariant = 'stock' | 'impact_constant' | 'impact_coordinated' | 'impact_stochastic' | 'order_book';
export type OptionVariant = 'stock_and_option' | 'option_hedged';
export type Variant = StockVariant | OptionVariant;
export type Method = 'closed_form' | 'asymptotic' | 'exact';

/** dν = θ(α − ν) dt + ξ √ν dB, with dW dB = ρ dt. θ, α and ξ may each be 0, and Feller need not hold. */
export interface VarianceProcess {
  /** θ */
  readonly meanReversion: number;
  /** α */
  readonly longRunVariance: number;
  /** ξ */
  readonly volOfVariance: number;
  /** ρ */
  readonly correlation: number;
}

/** Orders reach a quote at distance δ at the rate A e^(−kδ). */
export interface OrderFlow {
  /** A, above 0 */
  readonly arrivalRate: number;
  /** k, above 0 */
  readonly arrivalDecay: number;
  /** The largest absolute position, in units of the asset; Infinity for none. */
  readonly inventoryLimit: number;
}

/** How far one fill moves the mid: η. */
export type Impact =
  | { readonly kind: 'none' }
  | { readonly kind: 'constant'; readonly size: number }
  /** η = product / max(ν, varianceFloor), with a floor above 0. */
  | { readonly kind: 'coordinated'; readonly product: number; readonly varianceFloor: number }
  /** d ln η = drift dt + volatility dB_L, with dB_L dB = correlation dt. `size` is η when the state gives none. */
  | {
      readonly kind: 'stochastic';
      readonly size: number;
      readonly drift: number;
      readonly volatility: number;
      readonly correlation: number;
    };

/** A European option. At most one of the two risk premiums is not 0. */
export interface OptionContract {
  readonly type: 'call' | 'put';
  readonly strike: number;
  /** On the clock of `MarketState.time`. */
  readonly maturity: number;
  /** λ^ν = variancePremium · ν */
  readonly variancePremium: number;
  /** λ^ν = ξ √ν √(1 − ρ²) · volatilityRiskPrice */
  readonly volatilityRiskPrice: number;
}

/** All that an option's price depends on besides the state. */
export interface PricingModel extends VarianceProcess {
  readonly option: OptionContract;
}

/** Checked parameters with every default filled in. */
export interface Model extends VarianceProcess, OrderFlow {
  readonly variant: Variant;
  /** T; Infinity when open-ended, which option variants never are. */
  readonly horizon: number;
  /** γ */
  readonly riskAversion: number;
  /** β; it applies to the stock leg only. */
  readonly clearingFee: number;
  /** Charge β |q_T| in place of β q_T. */
  readonly absoluteClearing: boolean;
  /** z: units of the asset in one fill, on either leg. */
  readonly orderSize: number;
  /** The position to steer to. The policy and the limit see the inventory less this. 0 for the option variants. */
  readonly targetInventory: number;
  /** μ: the expected gain on a unit held, per time unit. 0 for the option variants. */
  readonly priceDrift: number;
  /** `none` for `stock` and the option variants. */
  readonly impact: Impact;
  /** Closed form only: Theorem 2 as printed. */
  readonly omitFutureImpact: boolean;
  /** Count the mean cost of impact in the objective. */
  readonly chargeImpactCost: boolean;
  /** Present for the option variants only; it matures at or after the horizon. */
  readonly option: (OptionContract & OrderFlow) | undefined;
  /** Present for `order_book` only, which to the solvers is `stock`. */
  readonly orderBook?: OrderBookFit | undefined;
}

export interface OptionModel extends Model {
  readonly variant: OptionVariant;
  readonly option: OptionContract & OrderFlow;
}

export function isOptionModel(model: Model): model is OptionModel {
  return model.option !== undefined;
}

/** The model of one-unit orders that gives the same quotes at q / z. Its value is 1 / z of the original's. */
export function unitModel<M extends Model>(model: M): M {
  const z = model.orderSize;
  if (z === 1) return model;
  return {
    ...model,
    orderSize: 1,
    riskAversion: model.riskAversion * z,
    inventoryLimit: inOrders(model.inventoryLimit, z),
    targetInventory: inOrders(model.targetInventory, z),
    option: model.option && { ...model.option, inventoryLimit: inOrders(model.option.inventoryLimit, z) },
  };
}

/** A quantity as a number of orders. 0.3 / 0.1 is 3 orders, not 2.9999999999999996. */
export function inOrders(quantity: number, orderSize: number): number {
  const orders = quantity / orderSize;
  const whole = Math.round(orders);
  return Math.abs(orders - whole) <= 1e-12 * Math.abs(whole) ? whole : orders;
}

/**
 * Whether a fill of `change` stays inside the limit that it moves towards. Past a limit, the way back is open.
 * `inventory` is counted from the target.
 */
export function fillAllowed(inventory: number, change: number, limit: number): boolean {
  return (change > 0 ? inventory + change : -inventory - change) <= limit * (1 + 1e-12);
}
