import { fieldError } from '../../errors.js';

/** What a trader may say about size. All are in units of the asset, but for γ. */
export interface SizingOptions {
  /** The root-mean-square position to carry. */
  readonly typicalPosition?: number | undefined;
  /** γ itself, in place of a typical position. */
  readonly riskAversion?: number | undefined;
  readonly orderSize?: number | undefined;
  readonly inventoryLimit?: number | undefined;
}

export interface Sizing {
  readonly riskAversion: number;
  readonly orderSize: number;
  readonly inventoryLimit: number;
  readonly typicalPosition: number;
  /** The seconds in which a position falls to 1/e of itself. */
  readonly unwindTime: number;
}

/** The typical position, in orders, when the trader names none. */
const DEFAULT_TYPICAL_ORDERS = 3;
/** The position is close to normal, so a limit at this many typical positions is seldom met. */
const LIMIT_IN_TYPICAL_POSITIONS = 4;
/** Under half an order, the dealer would be flat nearly always and the normal law below fails. */
const MIN_TYPICAL_ORDERS = 0.5;

/** Refuses sizes that contradict each other. */
export function checkSizing({ typicalPosition, riskAversion, orderSize, inventoryLimit }: SizingOptions): void {
  if (typicalPosition !== undefined && riskAversion !== undefined) {
    throw fieldError([{ field: 'riskAversion', description: 'follows from typicalPosition: give only one of them' }]);
  }
  if (orderSize !== undefined && typicalPosition !== undefined && typicalPosition < MIN_TYPICAL_ORDERS * orderSize) {
    const description = `must be at least half of orderSize (${orderSize}), got ${typicalPosition}`;
    throw fieldError([{ field: 'typicalPosition', description }]);
  }
  for (const [name, least] of Object.entries({ orderSize, typicalPosition })) {
    if (inventoryLimit !== undefined && least !== undefined && inventoryLimit < least) {
      const description = `must be at least ${name} (${least}), got ${inventoryLimit}`;
      throw fieldError([{ field: 'inventoryLimit', description }]);
    }
  }
}

/**
 * γ for a typical position of n orders. Open-ended asymptotic quotes lean by f (2q ± 1), so the balance of fills gives
 * the position the law e^(−2kfq²), with variance n² = 1/(4kf). And f = √(R/G), with R = γzα/2 and G = 4Ak/e.
 */
export function suggestSizing(
  options: SizingOptions,
  marketOrderSize: number,
  market: { readonly arrivalRate: number; readonly arrivalDecay: number; readonly longRunVariance: number },
): Sizing {
  const { arrivalRate: A, arrivalDecay: k, longRunVariance: alpha } = market;
  const { typicalPosition = Infinity, inventoryLimit: limit = Infinity } = options;
  const z = options.orderSize ?? Math.min(marketOrderSize, typicalPosition, limit);
  const G = (4 * A * k) / Math.E;
  const defaultOrders = Math.min(
    DEFAULT_TYPICAL_ORDERS,
    Math.max(MIN_TYPICAL_ORDERS, limit / z / LIMIT_IN_TYPICAL_POSITIONS),
  );
  const orders =
    options.riskAversion === undefined
      ? (options.typicalPosition ?? defaultOrders * z) / z
      : 1 / Math.sqrt(4 * k * Math.sqrt((options.riskAversion * z * alpha) / (2 * G)));
  const f = 1 / (4 * k * orders * orders);
  return {
    riskAversion: options.riskAversion ?? (2 * G * f * f) / (alpha * z),
    orderSize: z,
    inventoryLimit: options.inventoryLimit ?? tidy(Math.ceil(tidy(LIMIT_IN_TYPICAL_POSITIONS * orders)) * z),
    typicalPosition: tidy(orders * z),
    unwindTime: 1 / (G * f),
  };
}

/** 12 × 0.1 is 1.2. */
function tidy(quantity: number): number {
  return Number(quantity.toPrecision(14));
}
