import type { FrontierResult, SimulationResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import { inProse, showEstimate, showNumber } from '../numbers.js';
import { riskAversionName, strategyName } from './experiment-summary.js';

const rounded = (value: number | undefined): string => inProse(showNumber(value, 3));

/** What the first strategy made, and how the best of the others compares by the objective. */
export function simulationConclusion({ strategies: [first, ...others] }: SimulationResult): string {
  const { mean = 0, standardError, std } = first.profit ?? {};
  const made =
    `The ${strategyName(first)} strategy ${mean < 0 ? 'lost' : 'made'} ` +
    `${inProse(showEstimate(Math.abs(mean), standardError))} on average, with a standard deviation of ${rounded(std)} between paths.`;
  const [rival] = others
    .map((result) => ({ name: strategyName(result), ...result.differenceFromFirst?.objective }))
    .sort((a, b) => (b.mean ?? 0) - (a.mean ?? 0));
  if (rival?.mean === undefined) return made;
  const name = others.length > 1 ? `the best of the others, ${rival.name},` : rival.name;
  if (Math.abs(rival.mean) <= 2 * (rival.standardError ?? 0)) {
    return `${made} With risk counted, ${name} cannot be told apart from it.`;
  }
  const gap = inProse(showEstimate(Math.abs(rival.mean), rival.standardError));
  return `${made} With risk counted, ${name} does ${rival.mean > 0 ? 'better' : 'worse'} by ${gap}.`;
}

/** What the sweep's two ends earn and risk. */
export function frontierConclusion({ points }: FrontierResult): string {
  const sorted = points.toSorted((a, b) => a.riskAversion - b.riskAversion);
  const [bold, careful] = [sorted[0], sorted[sorted.length - 1]].map((point) => ({
    name: riskAversionName(point),
    revenue: inProse(showEstimate(point.revenue?.mean, point.revenue?.standardError)),
    risk: rounded(Math.sqrt(point.inventoryVariance?.value ?? 0)),
  }));
  const start = `At ${bold.name}, the expected revenue is ${bold.revenue}, and the position's value has a standard deviation of ${bold.risk}.`;
  return sorted.length === 1 ? start : `${start} At ${careful.name}, they are ${careful.revenue} and ${careful.risk}.`;
}
