// A solver that shares nothing with the product's: V itself in the model's units, three-point differences on even
// grids in √ν and ln η, explicit Runge–Kutta steps, and Richardson extrapolation over two grids.
import { reward, terminalValue } from './models.js';

/** Three-point weights of the first and second derivative at each node; one-sided at the ends, with no curvature. */
function differences(nodes) {
  return nodes.map((x, i) => {
    if (nodes.length === 1) return { start: 0, first: [0], second: [0] };
    const start = Math.max(0, Math.min(i - 1, nodes.length - 3));
    const points = nodes.slice(start, start + 3);
    const others = (j) => [points[(j + 1) % 3], points[(j + 2) % 3]];
    const scale = (j) => 1 / others(j).reduce((product, other) => product * (points[j] - other), 1);
    const first = points.map((_, j) => (2 * x - others(j)[0] - others(j)[1]) * scale(j));
    return { start, first, second: points.map((_, j) => (start === i - 1 ? 2 * scale(j) : 0)) };
  });
}

/** The generator of (ν, ln η) as a list of [from, to, rate], and the largest rate of leaving a node. */
export function generator(model, variances, logImpacts) {
  const { drift = 0, volatility = 0, correlation = 0 } = model.impact;
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = model;
  const columns = differences(logImpacts);
  const entries = [];
  let fastest = 0;
  differences(variances).forEach((row, i) => {
    columns.forEach((column, j) => {
      const nu = variances[i];
      // At an end of the η grid, only a drift into the grid is kept.
      const outward = (j === 0 && drift < 0) || (j === columns.length - 1 && drift > 0);
      const inside = column.start === j - 1 && row.start === i - 1;
      let total = 0;
      row.first.forEach((_, a) => {
        column.first.forEach((_, b) => {
          let rate = inside ? correlation * xi * Math.sqrt(nu) * volatility * row.first[a] * column.first[b] : 0;
          if (column.start + b === j) rate += theta * (alpha - nu) * row.first[a] + (xi * xi * nu * row.second[a]) / 2;
          if (row.start + a === i)
            rate += (outward ? 0 : drift * column.first[b]) + (volatility ** 2 * column.second[b]) / 2;
          if (rate !== 0)
            entries.push([i * columns.length + j, (row.start + a) * columns.length + column.start + b, rate]);
          total += Math.abs(rate);
        });
      });
      fastest = Math.max(fastest, total);
    });
  });
  return { entries, fastest };
}

/** out += L values, for `width` inventories at each node. */
export function addGenerator(entries, values, out, width) {
  for (let e = 0; e < entries.length; e++) {
    const from = entries[e][0] * width;
    const to = entries[e][1] * width;
    const rate = entries[e][2];
    for (let q = 0; q < width; q++) out[from + q] += rate * values[to + q];
  }
}

/** Nodes even in √ν, with `perRoot` cells up to α, that reach far beyond `highest`. */
export function varianceNodes(model, highest, perRoot, refinement = 1) {
  const { meanReversion: theta, longRunVariance: alpha, horizon } = model;
  const time = theta > 0 ? -Math.expm1(-theta * horizon) / theta : horizon;
  const top = 1.2 * Math.sqrt(highest) + 2 * model.volOfVariance * Math.sqrt(time);
  const cells = Math.ceil((top / Math.sqrt(alpha)) * perRoot) * refinement;
  return Array.from({ length: cells + 1 }, (_, i) => alpha * (i / (perRoot * refinement)) ** 2);
}

const LOG_IMPACT_STEP = 0.25;

function logImpactNodes({ impact, horizon }, refinement) {
  if (impact.kind !== 'stochastic') return [0];
  const reach = 0.75 + Math.abs(impact.drift) * horizon + 3.5 * impact.volatility * Math.sqrt(horizon);
  const cells = Math.ceil(reach / LOG_IMPACT_STEP) * refinement;
  return Array.from({ length: 2 * cells + 1 }, (_, j) => ((j - cells) * LOG_IMPACT_STEP) / refinement);
}

function impactAt({ impact }, variance, logImpact) {
  if (impact.kind === 'coordinated') return impact.product / Math.max(variance, impact.varianceFloor);
  return (impact.size ?? 0) * Math.exp(logImpact);
}

/** The right side of the HJB equation. It returns the fastest rate in the system. */
function hjb(model, variances, logImpacts) {
  const { inventoryLimit: limit, arrivalDecay: k, arrivalRate } = model;
  const width = 2 * limit + 1;
  const cells = variances.flatMap((nu) =>
    logImpacts.flatMap((y) =>
      Array.from({ length: width }, (_, i) => ({ nu, eta: impactAt(model, nu, y), q: i - limit })),
    ),
  );
  const rewards = (side) =>
    Float64Array.from(cells, ({ eta, q }) => (Math.abs(q - side) > limit ? -Infinity : reward(model, eta, q, side)));
  const [askReward, bidReward] = [rewards(1), rewards(-1)];
  const holding = Float64Array.from(cells, ({ nu, q }) => (model.riskAversion * nu * q * q) / 2);
  const { entries, fastest } = generator(model, variances, logImpacts);
  const slope = (values, out) => {
    let busiest = 0;
    for (let i = 0; i < values.length; i++) {
      const ask = i > 0 ? Math.exp(k * (askReward[i] + values[i - 1] - values[i]) - 1) : 0;
      const bid = i + 1 < values.length ? Math.exp(k * (bidReward[i] + values[i + 1] - values[i]) - 1) : 0;
      out[i] = (arrivalRate * (ask + bid)) / k - holding[i];
      busiest = Math.max(busiest, 3 * arrivalRate * (ask + bid), 2 * k * holding[i]);
    }
    addGenerator(entries, values, out, width);
    return busiest + fastest;
  };
  return { slope, values: Float64Array.from(cells, ({ q }) => terminalValue(model, q)) };
}

function rungeKutta({ slope, values }, times) {
  const [rate, stage, sum] = [0, 1, 2].map(() => new Float64Array(values.length));
  let now = 0;
  return times.map((time) => {
    while (now < time) {
      const fastest = slope(values, rate);
      // Short steps at first, while the fastest modes are still alive.
      const next = Math.min(time, now + Math.min(2.2 / fastest, 0.3 / fastest + now / 20));
      const step = next - now;
      sum.set(rate);
      for (const [share, weight] of [
        [0.5, 2],
        [0.5, 2],
        [1, 1],
      ]) {
        for (let i = 0; i < values.length; i++) stage[i] = values[i] + share * step * rate[i];
        slope(stage, rate);
        for (let i = 0; i < values.length; i++) sum[i] += weight * rate[i];
      }
      for (let i = 0; i < values.length; i++) values[i] += (step * sum[i]) / 6;
      now = next;
    }
    return values.slice();
  });
}

/**
 * V(q) at the given rising times to the horizon, at grid nodes with ν up to `highest` and η within a factor of 1.7 of
 * its usual size and not above 1.3 times it. `perRoot` is even, so that the variance floor α/4 is a node.
 */
export function explicitSamples(model, times, highest, perRoot) {
  const width = 2 * model.inventoryLimit + 1;
  const [coarse, fine] = [1, 2].map((refinement) => {
    const variances = varianceNodes(model, highest, perRoot, refinement);
    const logImpacts = logImpactNodes(model, refinement);
    return { variances, logImpacts, layers: rungeKutta(hjb(model, variances, logImpacts), times) };
  });
  const line = ({ layers, logImpacts }, level, i, j) =>
    layers[level].subarray((i * logImpacts.length + j) * width).subarray(0, width);
  return times.flatMap((time, level) =>
    coarse.variances.flatMap((variance, i) =>
      coarse.logImpacts.flatMap((y, j) => {
        if (variance > highest || y < -0.51 || y > 0.26) return [];
        const rough = line(coarse, level, i, j);
        const values = line(fine, level, 2 * i, 2 * j).map((value, q) => value + (value - rough[q]) / 3);
        const eta = impactAt(model, variance, y);
        return [{ state: { time: model.horizon - time, variance, impact: eta }, eta, values }];
      }),
    ),
  );
}
