import { PathBlock } from '../../../src/research/simulation/path-simulator.js';

/** One block of paths from a simulator. */
export function runBlock(simulator, setup, firstPath, count) {
  const block = new PathBlock(setup.grid.curveSteps.length);
  simulator.simulate(firstPath, count, block, () => {});
  return block;
}

/** Every outcome that a block has for each path. */
export const perPath = ({ stock, option, revenue, impactGain, impactMove, driftGain, quadraticVariation }) => [
  ...[stock, option].flatMap(({ finalInventory, bidFills, askFills, gain }) => [
    finalInventory,
    bidFills,
    askFills,
    gain,
  ]),
  revenue,
  impactGain,
  impactMove,
  driftGain,
  quadraticVariation,
];

/** The share of paths on which every outcome agrees. A rounded or interpolated quote now and then decides a fill. */
export function agreement(kernel, plain, count, tolerance) {
  const [actual, expected] = [perPath(kernel), perPath(plain)];
  const scales = expected.map((values) => Math.max(...values.map(Math.abs)));
  const agrees = (path) =>
    expected.every((values, i) => Math.abs(actual[i][path] - values[path]) <= tolerance * scales[i]);
  return Array.from({ length: count }, (_, path) => path).filter(agrees).length / count;
}
