import type { VarianceProcess } from '../../core/model.js';

/** The input of both option solvers. It holds no strike, option type, mid or risk aversion, so these share a table. */
export interface OptionProblem extends VarianceProcess {
  readonly variancePremium: number;
  readonly volatilityRiskPrice: number;
  /** The table serves variances from 0 to `TIER` times this. */
  readonly typicalVariance: number;
  /** The table serves times up to this long before its end. */
  readonly span: number;
  /** The option's life at the table's end. */
  readonly gap: number;
  /** The table starts this near to its end. Nearer still, the solution only shrinks in scale. */
  readonly shortest: number;
  /** Multiplies the number of nodes on each axis. Plans use 1; other values are for measuring the error. */
  readonly refinement: number;
}
