const INVERSE_ROOT_TWO_PI = 0.3989422804014327;

/** The Mills ratio is a Taylor polynomial about the nearest node below this, and a continued fraction above. */
const TABLE_END = 10;
const NODES_PER_UNIT = 16;
const TERMS = 10;
const FRACTION_DEPTH = 16;

function millsByContinuedFraction(x: number): number {
  let tail = 0;
  for (let n = FRACTION_DEPTH; n >= 1; n--) tail = n / (x + tail);
  return 1 / (x + tail);
}

/** Taylor coefficients at each node from R′ = xR − 1, marching down, which is the direction that damps errors. */
function tabulateMills(): Float64Array {
  const nodes = TABLE_END * NODES_PER_UNIT;
  const table = new Float64Array((nodes + 1) * TERMS);
  const series = new Float64Array(2 * TERMS);
  let ratio = millsByContinuedFraction(TABLE_END);
  for (let node = nodes; node >= 0; node--) {
    const x = node / NODES_PER_UNIT;
    series[0] = node === 0 ? 0.5 / INVERSE_ROOT_TWO_PI : ratio;
    series[1] = x * series[0] - 1;
    for (let n = 2; n < series.length; n++) series[n] = (x * series[n - 1] + series[n - 2]) / n;
    table.set(series.subarray(0, TERMS), node * TERMS);
    ratio = series.reduceRight((sum, coefficient) => coefficient - sum / NODES_PER_UNIT);
  }
  return table;
}

const MILLS_TABLE = tabulateMills();

/** The upper tail over the density, for x ≥ 0. It stays accurate where both underflow. */
export function millsRatio(x: number): number {
  if (!(x < TABLE_END)) return millsByContinuedFraction(x);
  const node = Math.round(x * NODES_PER_UNIT);
  const offset = x - node / NODES_PER_UNIT;
  let sum = 0;
  for (let n = TERMS - 1; n >= 0; n--) sum = sum * offset + MILLS_TABLE[node * TERMS + n];
  return sum;
}

/** The standard normal density. */
export function normalPdf(x: number): number {
  return INVERSE_ROOT_TWO_PI * Math.exp(-0.5 * x * x);
}

/** The standard normal distribution function, with full relative precision in the lower tail. */
export function normalCdf(x: number): number {
  if (x === 0) return 0.5;
  const tail = normalPdf(x) * millsRatio(Math.abs(x));
  return x < 0 ? tail : 1 - tail;
}

/** The inverse of `normalCdf`: −Infinity at 0, Infinity at 1 and NaN outside. */
export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  if (probability === 0.5) return 0;
  if (probability === 0) return -Infinity;
  const target = Math.log(probability / INVERSE_ROOT_TWO_PI);
  // Halley's method on the logarithm of the tail, which is nearly a parabola in x.
  let x = Math.sqrt(-2 * Math.log(2 * probability));
  for (let iteration = 0; iteration < 8; iteration++) {
    const ratio = millsRatio(Math.abs(x));
    const excess = Math.log(ratio) - 0.5 * x * x - target;
    const step = (excess * ratio) / (1 + 0.5 * excess * (1 - x * ratio));
    x += step;
    if (Math.abs(step) < 1e-6 * x) break;
  }
  return -x;
}
