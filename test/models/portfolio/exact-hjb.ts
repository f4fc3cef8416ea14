// The dealer's control problem on the whole lattice of positions x, in orders:
//   dV/dτ = −xᵀRx + Σ over instruments and sides of  A e^(−kδ) (zδ + V(x ± 1) − V(x)).
// The optimal δ is 1/k + (V(x) − V(x ± 1))/z. With any other quotes the same equation gives their objective.
import { riskMatrix, sizeOf } from './dense.js';

/** Steps are this share of the shortest mean time between fills. */
const OPEN_ENDED_STEP = 0.8;
const HORIZON_STEP = 0.02;
/** With a horizon, the quotes are asked for this many times, and held in between. */
const REQUOTES = 25;

function latticeOf(request) {
  const { instruments } = request;
  const limits = instruments.map(({ inventoryLimit, orderSize = 1 }) => Math.round(inventoryLimit / orderSize));
  let states = [[]];
  for (const n of limits) states = states.flatMap((x) => Array.from({ length: 2 * n + 1 }, (_, at) => [...x, at - n]));
  const places = new Map(states.map((x, place) => [String(x), place]));
  const R = riskMatrix(request);
  const costs = states.map((x) => R.reduce((sum, row, i) => sum + x[i] * row.reduce((s, r, j) => s + r * x[j], 0), 0));
  const moves = states.flatMap((x, from) =>
    instruments.flatMap((one, i) =>
      ['bid', 'ask'].flatMap((side) => {
        const to = places.get(String(x.with(i, x[i] + (side === 'bid' ? 1 : -1))));
        return to === undefined ? [] : { from, to, i, side, A: one.arrivalRate, k: one.arrivalDecay, z: sizeOf(one) };
      }),
    ),
  );
  return { states, costs, moves, flat: places.get(String(limits.map(() => 0))) };
}

/** dV/dτ, and the highest total fill rate. With no distances, the quotes are the optimal ones. */
function growthOf({ costs, moves }, V, distances) {
  const growth = Float64Array.from(costs, (cost) => -cost);
  const rates = new Float64Array(costs.length);
  for (let m = 0; m < moves.length; m++) {
    const { from, to, A, k, z } = moves[m];
    const distance = distances?.[m] ?? 1 / k + (V[from] - V[to]) / z;
    const rate = A * Math.exp(-k * distance);
    growth[from] += rate * (z * distance + V[to] - V[from]);
    rates[from] += rate;
  }
  return { growth, fastest: Math.max(...rates) };
}

/**
 * The objective from a flat book: in all over the horizon, or per second when open-ended. `quote` gives the results
 * for a request; without it the objective is the optimal one.
 */
export function objectiveOf(request, quote?) {
  const lattice = latticeOf(request);
  const V = new Float64Array(lattice.states.length);
  const distancesAt = (horizonSeconds) => {
    if (quote === undefined) return undefined;
    const results = lattice.states.map((x) => {
      const instruments = request.instruments.map((one, i) => ({ ...one, inventory: x[i] * (one.orderSize ?? 1) }));
      return quote({ ...request, horizonSeconds, instruments });
    });
    return lattice.moves.map(({ from, i, side }) => results[from][i].quote[side].distance);
  };
  const advance = (growth, step) => {
    for (let at = 0; at < V.length; at++) V[at] += step * growth[at];
  };
  if (request.horizonSeconds === undefined) {
    const distances = distancesAt(undefined);
    // The long-run rate lies between the least and the greatest growth over the states.
    for (let step = 0; step < 1e6; step++) {
      const { growth, fastest } = growthOf(lattice, V, distances);
      const [low, high] = [Math.min(...growth), Math.max(...growth)];
      if (high - low < 1e-7 * Math.abs(high)) return (low + high) / 2;
      advance(growth, OPEN_ENDED_STEP / fastest);
    }
    throw new Error('the value iteration did not settle');
  }
  const span = request.horizonSeconds / REQUOTES;
  for (let part = 0; part < REQUOTES; part++) {
    const distances = distancesAt((part + 0.5) * span);
    for (let left = span; left > 0; ) {
      const { growth, fastest } = growthOf(lattice, V, distances);
      const step = Math.min(left, HORIZON_STEP / fastest);
      advance(growth, step);
      left -= step;
    }
  }
  return V[lattice.flat];
}
