/** A position (q, q°) is worth −(stock·q² + 2·cross·q·q° + option·q°²) − stockFee·q − optionFee·q°. */
export interface PositionCost {
  stock: number;
  cross: number;
  option: number;
  stockFee: number;
  optionFee: number;
}

/** The running risk qᵀRq = stock·(q + hedge·q°)² + residual·q°². This form keeps a nearly singular R exact. */
export interface RunningRisk {
  stock: number;
  hedge: number;
  residual: number;
}

/** The solution at τ of the scalar equation df/dτ = r − f², from 0. */
function riccati(r: number, tau: number): number {
  const root = Math.sqrt(r);
  return root * Math.tanh(tau * root);
}

/**
 * Solves dF/dτ = R − F G F from F = 0, and db/dτ = −F G b from b = (fee, 0), with G = diag(stockG, optionG).
 * In units where G = 1 they are F = √R tanh(τ√R) and b = sech(τ√R) b₀, taken along the eigenvectors of R.
 */
export function solveMatrixRiccati(
  risk: RunningRisk,
  stockG: number,
  optionG: number,
  fee: number,
  tau: number,
  out: PositionCost,
): void {
  const meanG = Math.sqrt(stockG * optionG);
  const a = stockG * risk.stock;
  const b = meanG * risk.stock * risk.hedge;
  const c = optionG * (risk.stock * risk.hedge * risk.hedge + risk.residual);
  const split = Math.sqrt((a - c) * (a - c) + 4 * b * b);
  const fast = (a + c + split) / 2;
  const slow = fast > 0 ? (a / fast) * optionG * risk.residual : 0;

  // The projector on the fast eigenvector is [[onStock, mixed], [mixed, onOption]].
  const mixed = split > 0 ? b / split : 0;
  const lesser = split > 0 ? (2 * b * mixed) / (split + Math.abs(a - c)) : 0;
  const onStock = a >= c ? 1 - lesser : lesser;
  const onOption = a >= c ? lesser : 1 - lesser;

  const fastCost = riccati(fast, tau);
  const slowCost = riccati(slow, tau);
  out.stock = (fastCost * onStock + slowCost * onOption) / stockG;
  out.cross = ((fastCost - slowCost) * mixed) / meanG;
  out.option = (fastCost * onOption + slowCost * onStock) / optionG;
  const fastFee = fee === 0 ? 0 : fee / Math.cosh(tau * Math.sqrt(fast));
  const slowFee = fee === 0 ? 0 : fee / Math.cosh(tau * Math.sqrt(slow));
  out.stockFee = fastFee * onStock + slowFee * onOption;
  out.optionFee = ((fastFee - slowFee) * mixed * stockG) / meanG;
}
