import { maxFillsPerStep } from '../fill-limit.js';
import { stepMoments } from '../market/market-step.js';
import type { PathSetup } from '../path-simulator.js';

type Parameters = Record<string, number | boolean>;

function impactParameters({ model: { impact }, start, grid: { dt } }: PathSetup): Parameters {
  switch (impact.kind) {
    case 'none':
      return {};
    case 'constant':
      return { hasImpact: true };
    case 'coordinated':
      return {
        hasImpact: true,
        coordinatedImpact: true,
        impactProduct: impact.product,
        varianceFloor: impact.varianceFloor,
      };
    case 'stochastic':
      // ln η moves by the drift, and by the two shocks times the variance's driver and its own.
      return {
        hasImpact: start.impact !== 0,
        stochasticImpact: start.impact !== 0,
        impactDrift: impact.drift * dt,
        impactSharedShock: impact.volatility * Math.sqrt(dt) * impact.correlation,
        impactOwnShock: impact.volatility * Math.sqrt(dt * (1 - impact.correlation ** 2)),
      };
  }
}

/** The market's part of assembly/parameters.ts. */
export function marketParameters(setup: PathSetup): Parameters {
  const { model, start, scheme } = setup;
  const { dt } = setup.grid;
  const { mean, dispersion, integral, covariance, endWeight } = stepMoments(model, dt);
  return {
    continuous: scheme === 'continuous',
    startInventory: start.inventory,
    targetInventory: setup.target,
    stepDrift: model.priceDrift * dt,
    arrivalDecay: model.arrivalDecay,
    logArrivals: Math.log(model.arrivalRate * dt),
    maxFills: maxFillsPerStep(model, dt),
    dt,
    varianceUnit: Math.max(start.variance, mean.constant + mean.slope * start.variance) || 1,
    timeUnit: dt || 1,
    reversion: model.meanReversion * dt,
    longRunVariance: model.longRunVariance,
    volOfVariance: model.volOfVariance,
    correlation: model.correlation,
    meanConstant: mean.constant,
    meanSlope: mean.slope,
    dispersionConstant: dispersion.constant,
    dispersionSlope: dispersion.slope,
    integralConstant: integral.constant,
    integralSlope: integral.slope,
    covarianceConstant: covariance.constant,
    covarianceSlope: covariance.slope,
    endWeight,
    ...impactParameters(setup),
  };
}
