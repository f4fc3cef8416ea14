const TOLERANCE = 1e-11;
const MAX_ITERATIONS = 80;
/** The longest step in ln h, which also carries the search back from a window where the risk overflows. */
const MAX_STEP = 8;

/**
 * The time h that inventory takes to unwind: 1/h² = 1/τ² + RG, a smooth form of "the lesser of τ and 1/√(RG)".
 * R is itself an average over h, so h is a root, found by a bracketed secant search in ln h.
 */
export function unwindTime(tau: number, guess: number, squaredRateOver: (window: number) => number): number {
  const floor = 1 / (tau * tau);
  let y = -Math.log(floor + guess) / 2;
  let low = -Infinity;
  let high = Infinity;
  let lastY = NaN;
  let lastGap = NaN;
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const gap = y + Math.log(floor + squaredRateOver(Math.exp(y))) / 2;
    if (Math.abs(gap) < TOLERANCE) break;
    if (gap > 0) high = y;
    else low = y;
    const slope = (gap - lastGap) / (y - lastY);
    const step = gap / (slope > 0 && slope < Infinity ? slope : 1);
    lastY = y;
    lastGap = gap;
    y -= Math.max(-MAX_STEP, Math.min(MAX_STEP, step));
    if (y === lastY) break;
    if (y <= low || y >= high) y = (low + high) / 2;
  }
  return Math.exp(y);
}
