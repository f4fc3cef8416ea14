import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { Variant as AnyVariant } from '../models/core/model.js';

export type Value = number | string | boolean;

/** One input, by its dotted path in a request. */
export interface FieldSpec {
  readonly path: string;
  readonly label: string;
  /** What the preset supplies. The request leaves out a field that equals it. */
  readonly preset?: Value;
  /** What the input starts with, where the preset has nothing. */
  readonly initial?: Value;
  /** What an empty input means, where the preset has nothing. */
  readonly placeholder?: string;
  readonly choices?: readonly string[];
  /** A choice of off or on, sent as a boolean. */
  readonly isSwitch?: boolean;
  /** The input is sent as text even when it reads as a number. */
  readonly isText?: boolean;
}

/** The page has no book to follow, so it cannot show the order-book variant. */
export type Variant = Exclude<AnyVariant, 'order_book'>;

export const VARIANT_NOTES: Record<Variant, string> = {
  stock: 'One asset, with no impact.',
  impact_constant: 'Each fill moves the mid by η.',
  impact_coordinated: 'Each fill moves the mid by c over the variance.',
  impact_stochastic: 'Impact follows a geometric Brownian motion.',
  stock_and_option: 'The asset and a European option on it.',
  option_hedged: 'A European option, delta-hedged.',
};

/** The paper's A·T and k·η, which carry its horizon and impact over to any time unit and price scale. */
const ARRIVALS_PER_HORIZON = 140;
const IMPACT_PER_DEPTH = 0.135;
const PAPER_MID = 100;
/** In orders. The exact method's work grows with the limit, and with two instruments it grows as the product. */
const STOCK_LIMIT = 20;
const OPTION_LIMIT = 10;

export function isOptionVariant(variant: Variant): boolean {
  return variant === 'stock_and_option' || variant === 'option_hedged';
}

/** A suggestion needs no more digits than this. */
export function tidy(value: number): number {
  return Number(value.toPrecision(3));
}

export function suggestedHorizon({ model }: Preset): number {
  return model?.horizon ?? tidy(ARRIVALS_PER_HORIZON / (model?.arrivalRate ?? ARRIVALS_PER_HORIZON));
}

/** A preset has no mid, so the page starts from the strike, or from one at which the venue takes the preset's orders. */
export function suggestedMid({ model, venue }: Preset): number {
  const { minPrice = -Infinity, maxPrice = Infinity, minNotional = 0 } = venue ?? {};
  if (model?.option?.strike !== undefined) return model.option.strike;
  const lowest = Math.max(minPrice, maxPrice > 0 ? minNotional / (model?.orderSize ?? 1) : 2 * maxPrice);
  if (lowest < PAPER_MID && PAPER_MID < maxPrice) return PAPER_MID;
  return tidy(maxPrice === Infinity ? 2 * lowest : (lowest + maxPrice) / 2);
}

function valueAt(preset: Preset, path: string): Value | undefined {
  const value = path.split('.').reduce<unknown>((parent, name) => (parent as Record<string, unknown>)?.[name], preset);
  return typeof value === 'string' ? value.replace('OPTION_TYPE_', '').toLowerCase() : (value as Value | undefined);
}

function withPreset(preset: Preset, specs: readonly FieldSpec[]): FieldSpec[] {
  return specs.map((spec) => ({ ...spec, preset: valueAt(preset, spec.path) }));
}

/** The parameters that every variant has. */
export function modelSpecs(preset: Preset, variant: Variant): FieldSpec[] {
  const hasOption = isOptionVariant(variant);
  const horizon = preset.model?.openEnded && !hasOption ? undefined : suggestedHorizon(preset);
  const limit = Number(((preset.model?.orderSize ?? 1) * (hasOption ? OPTION_LIMIT : STOCK_LIMIT)).toPrecision(12));
  const fee = { path: 'model.clearingFee', label: 'Clearing fee β', placeholder: '0' };
  const steering = [
    { path: 'model.targetInventory', label: 'Target inventory', placeholder: '0' },
    { path: 'model.priceDrift', label: 'Price drift μ', placeholder: '0' },
  ];
  return withPreset(preset, [
    { path: 'model.riskAversion', label: 'Risk aversion γ' },
    { path: 'model.horizon', label: 'Horizon T', initial: horizon, placeholder: 'open-ended' },
    { path: 'model.arrivalRate', label: 'Arrival rate A' },
    { path: 'model.arrivalDecay', label: 'Arrival decay k' },
    { path: 'model.longRunVariance', label: 'Long-run variance α' },
    { path: 'model.meanReversion', label: 'Mean reversion θ' },
    { path: 'model.volOfVariance', label: 'Vol of variance ξ' },
    { path: 'model.correlation', label: 'Correlation ρ' },
    ...(variant === 'option_hedged' ? [] : [fee]),
    { path: 'model.orderSize', label: 'Order size', placeholder: '1' },
    { path: 'model.inventoryLimit', label: 'Inventory limit', initial: limit },
    ...(hasOption ? [] : steering),
  ]);
}

/** The venue's commonest rules, and the book of each leg that is quoted. */
export function venueSpecs(preset: Preset, variant: Variant): FieldSpec[] {
  const optional = (path: string, label: string, placeholder = 'none'): FieldSpec => ({ path, label, placeholder });
  const stockBook = [optional('state.bestBid', 'Best bid'), optional('state.bestAsk', 'Best ask')];
  const optionBook = [
    optional('state.optionBestBid', 'Option best bid'),
    optional('state.optionBestAsk', 'Option best ask'),
  ];
  return withPreset(preset, [
    optional('venue.tickSize', 'Tick size', preset.venue?.tickTable?.length ? "the preset's table" : 'none'),
    optional('venue.lotSize', 'Lot size'),
    optional('venue.makerFeeRate', 'Maker fee rate', '0'),
    optional('venue.makerFee', 'Maker fee per unit', '0'),
    ...(variant === 'option_hedged' ? [] : stockBook),
    ...(isOptionVariant(variant) ? optionBook : []),
    { path: 'venue.postOnly', label: 'Post-only', isSwitch: true },
    { path: 'venue.strict', label: 'Strict guards', isSwitch: true },
  ]);
}

/** The variant's own parameters, with suggestions at the preset's scale for those that it lacks. */
export function variantSpecs(preset: Preset, variant: Variant, midPrice: number): FieldSpec[] {
  const {
    arrivalDecay = 1,
    longRunVariance = 1,
    orderSize = 1,
    inventoryLimit = Infinity,
    impact,
  } = preset.model ?? {};
  const eta = impact?.size ?? tidy(IMPACT_PER_DEPTH / arrivalDecay);
  const size = { path: 'model.impact.size', label: 'Impact η', initial: eta };
  const optionLimit = Math.min(inventoryLimit, Number((OPTION_LIMIT * orderSize).toPrecision(12)));
  const option = [
    { path: 'model.option.type', label: 'Option type', initial: 'call', choices: ['call', 'put'] },
    { path: 'model.option.strike', label: 'Strike K', initial: midPrice },
    { path: 'model.option.maturity', label: 'Maturity', placeholder: 'the horizon' },
    { path: 'model.option.inventoryLimit', label: 'Option limit', initial: optionLimit },
  ];
  const specs: Record<Variant, FieldSpec[]> = {
    stock: [],
    impact_constant: [size],
    impact_coordinated: [{ path: 'model.impact.product', label: 'Product c', initial: tidy(eta * longRunVariance) }],
    impact_stochastic: [
      size,
      { path: 'model.impact.drift', label: 'Drift a', initial: 0 },
      {
        path: 'model.impact.volatility',
        label: 'Volatility b',
        initial: tidy(0.2 / Math.sqrt(suggestedHorizon(preset))),
      },
      { path: 'model.impact.correlation', label: 'Correlation ρ₀', initial: 0 },
    ],
    stock_and_option: option,
    option_hedged: option,
  };
  return withPreset(preset, specs[variant]);
}
