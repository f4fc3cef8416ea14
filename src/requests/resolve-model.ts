import { OPTION_TYPES } from '../contract/enums.js';
import type * as proto from '../contract/generated/volquote/v1/model.js';
import type { Impact, Method, Model, OptionContract, OrderFlow, PricingModel, Variant } from '../models/core/model.js';
import { type Faults, REQUIRED } from './faults.js';
import { resolveOrderBookFit } from './resolve-order-book.js';
import { isOptionVariant } from './unusable-settings.js';

/** The default floor of coordinated impact, as a part of α. */
const FLOOR_SHARE = 0.1;

/**
 * The model that these parameters describe for the methods that will run on it. It is sound only if no fault was
 * added. `stateImpact` stands in for a stochastic impact's missing size.
 */
export function resolveModel(
  given: proto.Model,
  variant: Variant,
  methods: readonly Method[],
  stateImpact: number | undefined,
  faults: Faults,
): Model {
  const horizon = resolveHorizon(given, variant, methods, faults);
  const hedged = variant === 'option_hedged';
  const hasOption = isOptionVariant(variant);
  // The hedged variant has no stock leg, so the option's own order flow is enough.
  const flow: OrderFlow = {
    arrivalRate: faults.require(
      given.arrivalRate ?? (hedged ? given.option?.arrivalRate : undefined),
      'model.arrivalRate',
    ),
    arrivalDecay: faults.require(
      given.arrivalDecay ?? (hedged ? given.option?.arrivalDecay : undefined),
      'model.arrivalDecay',
    ),
    inventoryLimit: given.inventoryLimit ?? Infinity,
  };
  const impact = resolveImpact(given, variant, stateImpact, faults);
  const model: Model = {
    variant,
    horizon,
    riskAversion: faults.require(given.riskAversion, 'model.riskAversion'),
    meanReversion: faults.require(given.meanReversion, 'model.meanReversion'),
    longRunVariance: faults.require(given.longRunVariance, 'model.longRunVariance'),
    volOfVariance: faults.require(given.volOfVariance, 'model.volOfVariance'),
    correlation: faults.require(given.correlation, 'model.correlation'),
    arrivalRate: flow.arrivalRate,
    arrivalDecay: flow.arrivalDecay,
    inventoryLimit: flow.inventoryLimit,
    clearingFee: hedged ? 0 : (given.clearingFee ?? 0),
    absoluteClearing: !hedged && given.absoluteClearing === true,
    orderSize: given.orderSize ?? 1,
    targetInventory: hasOption ? 0 : (given.targetInventory ?? 0),
    priceDrift: hasOption ? 0 : (given.priceDrift ?? 0),
    impact,
    omitFutureImpact: impact.kind !== 'none' && given.impact?.omitFutureImpact === true,
    chargeImpactCost: impact.kind !== 'none' && given.impact?.chargeCost === true,
    option: hasOption ? resolveOptionLeg(given, horizon, flow, faults) : undefined,
    orderBook: variant === 'order_book' ? resolveOrderBookFit(given.orderBook, faults) : undefined,
  };
  if (methods.includes('exact')) checkExactLimits(model, given, faults);
  return model;
}

/** The part of the model that an option's price depends on. */
export function resolvePricingModel(given: proto.Model, faults: Faults): PricingModel {
  return {
    meanReversion: faults.require(given.meanReversion, 'model.meanReversion'),
    longRunVariance: faults.require(given.longRunVariance, 'model.longRunVariance'),
    volOfVariance: faults.require(given.volOfVariance, 'model.volOfVariance'),
    correlation: faults.require(given.correlation, 'model.correlation'),
    option: resolveContract(
      given.option ?? {},
      faults.require(given.option?.maturity ?? given.horizon, 'model.option.maturity', 'unless model.horizon is given'),
      faults,
    ),
  };
}

function resolveHorizon(given: proto.Model, variant: Variant, methods: readonly Method[], faults: Faults): number {
  if (given.openEnded !== true) return faults.require(given.horizon, 'model.horizon', 'unless model.openEnded is true');
  if (given.horizon !== undefined) {
    faults.add('model.openEnded', 'cannot be given with model.horizon');
  } else if (isOptionVariant(variant)) {
    faults.add('model.openEnded', `cannot be used with the variant ${variant}, which needs model.horizon`);
  } else if (methods.includes('closed_form')) {
    faults.add('model.openEnded', 'needs the method asymptotic or exact: closed_form needs model.horizon');
  }
  return Infinity;
}

function resolveImpact(given: proto.Model, variant: Variant, stateImpact: number | undefined, faults: Faults): Impact {
  const { impact } = given;
  switch (variant) {
    case 'impact_constant':
      return { kind: 'constant', size: faults.require(impact?.size, 'model.impact.size') };
    case 'impact_coordinated': {
      const fallback = given.longRunVariance === 0 ? undefined : (given.longRunVariance ?? NaN) * FLOOR_SHARE;
      return {
        kind: 'coordinated',
        product: faults.require(impact?.product, 'model.impact.product'),
        varianceFloor: faults.require(
          impact?.varianceFloor ?? fallback,
          'model.impact.varianceFloor',
          'when model.longRunVariance is 0',
        ),
      };
    }
    case 'impact_stochastic': {
      // With η in the state the size only sets the scale of a solve, which nearby states should share.
      const scale = stateImpact && 4 ** Math.round(Math.log2(stateImpact) / 2);
      return {
        kind: 'stochastic',
        size: faults.require(impact?.size ?? scale, 'model.impact.size', 'unless state.impact is given'),
        drift: faults.require(impact?.drift, 'model.impact.drift'),
        volatility: faults.require(impact?.volatility, 'model.impact.volatility'),
        correlation: faults.require(impact?.correlation, 'model.impact.correlation'),
      };
    }
    default:
      return { kind: 'none' };
  }
}

function resolveOptionLeg(given: proto.Model, horizon: number, stock: OrderFlow, faults: Faults): Model['option'] {
  const option = given.option ?? {};
  const maturity = option.maturity ?? horizon;
  if (maturity < horizon && horizon !== Infinity) {
    faults.add('model.option.maturity', `must be at or after model.horizon (${horizon}), got ${maturity}`);
  }
  const { type, strike, variancePremium, volatilityRiskPrice } = resolveContract(option, maturity, faults);
  return {
    type,
    strike,
    maturity,
    variancePremium,
    volatilityRiskPrice,
    arrivalRate: option.arrivalRate ?? stock.arrivalRate,
    arrivalDecay: option.arrivalDecay ?? stock.arrivalDecay,
    inventoryLimit: option.inventoryLimit ?? stock.inventoryLimit,
  };
}

function resolveContract(option: proto.OptionParameters, maturity: number, faults: Faults): OptionContract {
  const type = OPTION_TYPES.short(option.type);
  if (type === undefined) faults.add('model.option.type', REQUIRED);
  if (option.variancePremium && option.volatilityRiskPrice) {
    faults.add('model.option.volatilityRiskPrice', 'cannot be given with model.option.variancePremium');
  }
  return {
    type: type ?? 'call',
    strike: faults.require(option.strike, 'model.option.strike'),
    maturity,
    variancePremium: option.variancePremium ?? 0,
    volatilityRiskPrice: option.volatilityRiskPrice ?? 0,
  };
}

function checkExactLimits(model: Model, given: proto.Model, faults: Faults): void {
  const check = (field: string, limit: number): void => {
    if (limit === Infinity) faults.add(field, `${REQUIRED} by the exact method`);
    else if (limit < model.orderSize) {
      faults.add(field, `must be at least model.orderSize (${model.orderSize}) for the exact method, got ${limit}`);
    }
  };
  const ownLimit = given.option?.inventoryLimit !== undefined && model.option !== undefined;
  if (model.variant !== 'option_hedged' || !ownLimit) check('model.inventoryLimit', model.inventoryLimit);
  if (ownLimit) check('model.option.inventoryLimit', model.option.inventoryLimit);
}
