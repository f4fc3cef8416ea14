import type { OptionModel } from '../../../models/core/model.js';
import { type PathRandom, Slot } from '../market/random.js';
import type { OptionMarket } from './option-market.js';

/** Sums what one path's positions gain and risk. Within a step it keeps their time-weighted moments. */
export class PositionLedger {
  /** ∫ q dS */
  stockGain = 0;
  /** ∫ q° dC */
  optionGain = 0;
  /** ∫ (dI)² */
  quadraticVariation = 0;
  // The step's means of q, q° and their products, measured from the positions at its start.
  private openingStock = 0;
  private openingOption = 0;
  private q = 0;
  private p = 0;
  private qq = 0;
  private qp = 0;
  private pp = 0;
  // The covariance of the two gains that come from prices' paths between the ends of steps.
  private stockBridge = 0;
  private crossBridge = 0;
  private optionBridge = 0;
  private readonly hedged: boolean;
  private readonly rho: number;

  constructor(model: OptionModel) {
    this.hedged = model.variant === 'option_hedged';
    this.rho = model.correlation;
  }

  startPath(): void {
    this.stockGain = this.optionGain = this.quadraticVariation = 0;
    this.stockBridge = this.crossBridge = this.optionBridge = 0;
  }

  /** Unless `hold` says otherwise, these positions are held for the whole step. */
  startStep(stock: number, option: number): void {
    this.openingStock = stock;
    this.openingOption = option;
    this.q = this.p = this.qq = this.qp = this.pp = 0;
  }

  /** Records positions that were held for a share of the step. */
  hold(stock: number, option: number, share: number): void {
    const q = stock - this.openingStock;
    const p = option - this.openingOption;
    this.q += share * q;
    this.p += share * p;
    this.qq += share * q * q;
    this.qp += share * q * p;
    this.pp += share * p * p;
  }

  /** Books the step that the market has just taken. */
  endStep(market: OptionMarket): void {
    const { rho } = this;
    const { delta, vega, vegaSquared, integratedVariance: integral } = market;
    const option = this.openingOption + this.p;
    const pp = Math.max(0, this.pp - this.p * this.p);
    const optionSquared = option * option + pp;
    // dC = (exposure dW + an independent part whose square is `unspanned`) √ν
    const exposure = delta + rho * vega;
    const unspanned = (1 - rho * rho) * vegaSquared + market.exposureScatter;
    const qq = this.hedged ? delta * delta * pp : Math.max(0, this.qq - this.q * this.q);
    const qp = this.hedged ? -delta * pp : this.qp - this.q * this.p;
    this.optionGain += option * market.optionMove;
    this.stockBridge += qq * integral;
    this.crossBridge += qp * exposure * integral;
    this.optionBridge += pp * (exposure * exposure + (1 - rho * rho) * vegaSquared) * integral;
    if (this.hedged) {
      this.stockGain -= option * market.deltaGain;
      this.quadraticVariation += optionSquared * vegaSquared * integral;
      return;
    }
    const stock = this.openingStock + this.q;
    const netSquared = (stock + option * exposure) ** 2 + qq + exposure * (2 * qp + exposure * pp);
    this.stockGain += stock * market.stockMove;
    this.quadraticVariation += (netSquared + optionSquared * unspanned) * integral;
  }

  endPath(random: PathRandom): void {
    const { stock, option } = bridgeGains(this.stockBridge, this.crossBridge, this.optionBridge, random);
    this.stockGain += stock;
    this.optionGain += option;
  }
}

/**
 * The two gains that come from prices' paths between the ends of steps, given their covariance. Independent normals add
 * up to one, so a path needs a single pair of draws for all of its steps.
 */
export function bridgeGains(
  stock: number,
  cross: number,
  option: number,
  random: PathRandom,
): { stock: number; option: number } {
  const deviation = Math.sqrt(Math.max(0, stock));
  const loading = deviation > 0 ? cross / deviation : 0;
  const own = Math.sqrt(Math.max(0, option - loading * loading));
  const shock = random.normal(0, Slot.bridge);
  return { stock: deviation * shock, option: loading * shock + own * random.normal(1, Slot.bridge) };
}
