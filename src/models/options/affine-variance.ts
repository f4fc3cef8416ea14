// For the drift m − κν, the variance expected over a time τ is ν·varianceWeight + m·inflowWeight. Under the pricing
// measure κ = θ + variancePremium, which may be 0 or negative, so there need be no long-run variance to revert to.

/** (1 − e^(−κτ)) / κ */
export function varianceWeight(kappa: number, tau: number): number {
  const x = kappa * tau;
  return Math.abs(x) < 1e-16 ? tau : -Math.expm1(-x) / kappa;
}

/** The integral of `varianceWeight` over τ. */
export function inflowWeight(kappa: number, tau: number): number {
  const x = kappa * tau;
  if (Math.abs(x) > 0.01) return (tau - varianceWeight(kappa, tau)) / kappa;
  return tau * tau * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x / 5040)))));
}

/** The tails of the price's move over τ fall off exponentially, on the scale of ξ times this. */
export function tailWeight(kappa: number, tau: number): number {
  return kappa >= 0 ? varianceWeight(kappa, tau) : varianceWeight(-kappa, tau) * Math.exp(-0.5 * kappa * tau);
}
