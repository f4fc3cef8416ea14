import type { PathSetup } from '../path-simulator.js';
import { type Axis, isUsual, quoteError } from './axis.js';
import type { PolicySampler } from './policy-sampler.js';

const AUDIT_POINTS = 48;
/** An inventory is unlikely once the odds of being there have fallen to e^−8 of the best. */
const UNLIKELY_LOG_ODDS = 8;
const LONGEST_WALK = 1024;
const NEAR_FLAT = [-2, 0, 2];

/** Samples a policy, in units of 1/k, at a few of the inventories that matter. */
export class Prober {
  /** The least and greatest change in inventory that a path can reach, and that it is likely to. */
  readonly reach: readonly [number, number];
  readonly likely: readonly [number, number];
  private readonly changes: readonly number[];

  constructor(
    private readonly setup: PathSetup,
    private readonly sampler: PolicySampler,
  ) {
    const most = setup.scheme === 'paper' ? setup.grid.steps : Infinity;
    const lowest = Math.max(-most, Math.min(0, sampler.lowestChange));
    const highest = Math.min(most, Math.max(0, sampler.highestChange));
    this.reach = [lowest, highest];
    const landmarks = [-this.walk(-1, -lowest), 0, this.walk(1, highest)];
    landmarks.push(...NEAR_FLAT.map((inventory) => Math.round(inventory - setup.start.inventory)));
    const reachable = landmarks.map((change) => Math.min(highest, Math.max(lowest, change)));
    const [low, high] = [Math.min(...reachable), Math.max(...reachable)];
    this.likely = [low, high];
    this.changes = [...new Set([...reachable, ...[0.25, 0.75].map((part) => Math.round(low + part * (high - low)))])];
  }

  /** How far the inventory is likely to go one way, by the balance of fills there and back at the middle step. */
  private walk(direction: 1 | -1, most: number): number {
    const { model, start, grid } = this.setup;
    const { sampler } = this;
    const [outward, inward] = direction > 0 ? (['bid', 'ask'] as const) : (['ask', 'bid'] as const);
    sampler.moveTo(Math.floor((grid.steps - 1) / 2), start.variance, start.impact);
    let distance = 0;
    for (let fall = 0; fall < UNLIKELY_LOG_ODDS && distance < Math.min(most, LONGEST_WALK); distance++) {
      const there = sampler.limited(direction * distance)[outward];
      const back = sampler.limited(direction * (distance + 1))[inward];
      fall = Math.max(0, fall + model.arrivalDecay * (there - back));
    }
    return distance;
  }

  probe(steps: readonly number[], impacts: readonly number[], variances: readonly number[]): number[] {
    const k = this.setup.model.arrivalDecay;
    const values: number[] = [];
    for (const step of steps) {
      for (const impact of impacts) {
        for (const variance of variances) {
          this.sampler.moveTo(step, variance, impact);
          for (const change of this.changes) {
            const { bid, ask } = this.sampler.limited(change);
            values.push(k * bid, k * ask);
          }
        }
      }
    }
    return values;
  }

  /** The mean error at the centres of cells spread over the table, where each axis was probed at only a few places. */
  audit(steps: Axis, impacts: Axis, variances: Axis): number {
    let total = 0;
    for (let point = 1; point <= AUDIT_POINTS; point++) {
      const cell = ({ nodes, lattice }: Axis, irrational: number): number[] => {
        const cells = [...nodes.keys()].filter((i) => i + 1 < nodes.length && isUsual(lattice, nodes[i], nodes[i + 1]));
        const first = cells[Math.floor(((point * irrational) % 1) * cells.length)] ?? 0;
        const neighbouringSteps = !lattice.dense && nodes[first + 1] === nodes[first] + 1;
        return nodes.slice(first, first + (neighbouringSteps ? 1 : 2)).map(lattice.at);
      };
      const ends = [cell(steps, Math.SQRT2), cell(impacts, Math.E), cell(variances, Math.PI)];
      const [step, impact, variance] = ends.map((pair) => [(pair[0] + pair[pair.length - 1]) / 2]);
      const exact = this.probe(step, impact, variance);
      const corners = this.probe(ends[0], ends[1], ends[2]);
      const means = exact.map(() => 0);
      corners.forEach((value, i) => {
        means[i % exact.length] += (value * exact.length) / corners.length;
      });
      total += Math.max(...exact.map((value, i) => quoteError(means[i], value)));
    }
    return total / AUDIT_POINTS;
  }
}
