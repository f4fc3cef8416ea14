import type { Impact, Model } from '../../core/model.js';

/**
 * The HJB equation in pure numbers. Money is in units of 1/k and time in units of e/A. With U = k (V − βq),
 *
 *     ∂U/∂τ = L U − holdingRisk ν q² + drift q + Σ over q′ = q ± 1 of exp(reward(q → q′) + U(q′) − U(q)),
 *
 * where L is the generator of ν and η. The clearing fee is left in the terminal value alone.
 */
export interface ExactStockProblem {
  /** The largest whole inventory. */
  readonly limit: number;
  /** The longest time to the horizon; Infinity when open-ended. */
  readonly duration: number;
  /** kγ/2 per unit of time */
  readonly holdingRisk: number;
  /** kμ per unit of time */
  readonly drift: number;
  /** θ, α and ξ */
  readonly meanReversion: number;
  readonly longRunVariance: number;
  readonly volOfVariance: number;
  /** kβ: U(q) ends at −fee q, or at −fee |q|. */
  readonly fee: number;
  readonly absoluteClearing: boolean;
  readonly impact: Impact;
  /** See `fillReward`. */
  readonly impactRisk: number;
  readonly impactCost: number;
  /** The table covers ν and η from 0 to these. Each is 0 when the solution does not depend on that factor. */
  readonly maxVariance: number;
  readonly maxImpact: number;
  /** The bound on k × the error in a distance. */
  readonly tolerance: number;
}

const TOLERANCE = 1e-3;
const MOVING_IMPACT_TOLERANCE = 3e-3;
/** A table needs some length in time, and a shorter horizon reads the start of this one. */
const SHORTEST_DURATION = 1e-9;
const NO_IMPACT: Impact = { kind: 'none' };

/** A/e: how often a side fills at the risk-neutral distance 1/k. */
export function neutralFillRate(model: Model): number {
  return model.arrivalRate / Math.E;
}

/** The impact of a model, or none if it reaches neither the risk nor the cost in the objective. */
export function effectiveImpact(model: Model): Impact {
  return model.riskAversion > 0 || model.chargeImpactCost ? model.impact : NO_IMPACT;
}

export function isMoving({ kind }: Impact): boolean {
  return kind === 'coordinated' || kind === 'stochastic';
}

/** Scales a unit model. A parameter that cannot affect the solution becomes 0, so that equal problems look equal. */
export function scaleProblem(model: Model, maxVariance: number, maxImpact: number, span: number): ExactStockProblem {
  const rate = neutralFillRate(model);
  const k = model.arrivalDecay;
  const impact = scaleImpact(effectiveImpact(model), rate, maxVariance > 0 && model.volOfVariance > 0);
  const meanReversion = maxVariance > 0 ? model.meanReversion / rate : 0;
  const fee = span === Infinity ? 0 : k * model.clearingFee;
  return {
    limit: Math.floor(model.inventoryLimit * (1 + 1e-12)),
    duration: Math.max(span * rate, SHORTEST_DURATION),
    holdingRisk: (k * model.riskAversion) / 2 / rate,
    drift: (k * model.priceDrift) / rate + 0,
    meanReversion,
    longRunVariance: meanReversion > 0 ? model.longRunVariance : 0,
    volOfVariance: maxVariance > 0 ? model.volOfVariance / Math.sqrt(rate) : 0,
    fee,
    absoluteClearing: model.absoluteClearing && fee !== 0,
    impact,
    impactRisk: impact.kind === 'none' ? 0 : (k * model.riskAversion) / 2,
    impactCost: impact.kind !== 'none' && model.chargeImpactCost ? k : 0,
    maxVariance,
    maxImpact,
    tolerance: isMoving(impact) ? MOVING_IMPACT_TOLERANCE : TOLERANCE,
  };
}

function scaleImpact(impact: Impact, rate: number, varianceIsRandom: boolean): Impact {
  if (impact.kind !== 'stochastic') return impact;
  return {
    kind: 'stochastic',
    size: 0,
    drift: impact.drift / rate,
    volatility: impact.volatility / Math.sqrt(rate),
    correlation: varianceIsRandom && impact.volatility > 0 ? impact.correlation : 0,
  };
}

/** U(q + 1) − U(q) at the horizon. */
export function terminalSlope({ fee, absoluteClearing }: ExactStockProblem, inventory: number): number {
  return absoluteClearing && inventory < 0 ? fee : -fee;
}

/** What impact adds to a fill that leaves the inventory at `after`. `side` is 1 for the ask and −1 for the bid. */
export function fillReward(problem: ExactStockProblem, eta: number, after: number, side: number): number {
  const move = eta * after;
  return move * (side * problem.impactCost - problem.impactRisk * move);
}

/** A fill with this penalty hardly happens unless the position forces it. */
const PROHIBITIVE = 4;

/**
 * `fillReward`, levelled off once a stochastic η is `farImpact` times both its served maximum and its prohibitive size.
 * The slopes out there would otherwise grow by millions and take most of the solve. The served range barely feels it:
 * a dealer who would pay the penalty pays before η gets so far, and one who waits goes on waiting.
 */
export function levelledReward(
  problem: ExactStockProblem,
  farImpact: number,
  eta: number,
  after: number,
  side: number,
): number {
  const { maxImpact, impactRisk: risk, impactCost: cost } = problem;
  if (maxImpact === 0 || risk === 0 || after === 0) return fillReward(problem, eta, after, side);
  const prohibitiveMove = (cost + Math.sqrt(cost * cost + 4 * risk * PROHIBITIVE)) / (2 * risk);
  const far = farImpact * Math.max(maxImpact, prohibitiveMove / Math.abs(after));
  return fillReward(problem, Math.min(eta, far), after, side);
}

/** The inventories that a solve covers: all of them, or only q ≥ 0 when U(−q) = U(q). */
export interface Lattice {
  readonly mirrored: boolean;
  readonly lowest: number;
  /** The number of pairs (q, q + 1). */
  readonly edges: number;
}

export function latticeOf({ limit, fee, absoluteClearing, drift }: ExactStockProblem): Lattice {
  const mirrored = drift === 0 && (fee === 0 || absoluteClearing);
  return { mirrored, lowest: mirrored ? 0 : -limit, edges: mirrored ? limit : 2 * limit };
}
