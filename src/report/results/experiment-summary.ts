import { SCHEMES, STRATEGIES, VARIANTS } from '../../contract/enums.js';
import type { FrontierRequest, SimulationRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type {
  Distribution,
  FrontierPoint,
  FrontierResult,
  SimulationResult,
  StrategyResult,
} from '../../contract/generated/volquote/v1/simulation_result.js';
import { showEstimate, showNumber, showPercent } from '../numbers.js';
import type { Cell, Table } from '../table.js';

// The tables that people read, on a page or in a terminal. Nothing here loads the charting library.

/** A row's heading and how to read it from a strategy or a point. */
type Measure<Item> = readonly [string, (item: Item) => Cell];

export function strategyName({ strategy }: Pick<StrategyResult, 'strategy'>): string {
  return STRATEGIES.short(strategy) ?? strategy;
}

export function riskAversionName({ riskAversion }: Pick<FrontierPoint, 'riskAversion'>): string {
  return `γ = ${showNumber(riskAversion, 6)}`;
}

export function describeRun({
  variant,
  scheme,
  paths,
  steps,
  seed,
  venue,
}: SimulationRequest | FrontierRequest): string {
  const count = (number: number | undefined, noun: string): string =>
    `${number?.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
  const size = `${count(paths, 'path')} of ${count(steps, 'step')}`;
  return `${VARIANTS.short(variant)}, ${size}, ${SCHEMES.short(scheme)} scheme, seed ${seed}${venue ? ', with venue rules' : ''}`;
}

function mean(distribution: Distribution | undefined): string | undefined {
  return distribution && showEstimate(distribution.mean, distribution.standardError);
}

/** A column for each strategy. A measure that none of them has is left out. */
function byStrategy({ strategies }: SimulationResult, measures: readonly Measure<StrategyResult>[]): Table {
  const rows = measures.map(([name, read]) => [name, ...strategies.map(read)]);
  return {
    columns: ['', ...strategies.map(strategyName)],
    rows: rows.filter(([, ...cells]) => cells.some((cell) => cell !== undefined)),
  };
}

function meanAndStd(
  name: string,
  read: (result: StrategyResult) => Distribution | undefined,
): Measure<StrategyResult>[] {
  return [
    [name, (result) => mean(read(result))],
    [`${name}, std`, (result) => read(result)?.std],
  ];
}

/** Means with their standard errors. */
export function outcomeTable(result: SimulationResult, { variant }: SimulationRequest): Table {
  const first = strategyName(result.strategies[0]);
  const hasImpact = result.strategies.some(
    ({ profit, profitBeforeImpact }) => profit?.mean !== profitBeforeImpact?.mean,
  );
  const isHedge = variant === 'VARIANT_OPTION_HEDGED';
  const stock = isHedge ? 'Hedge' : 'Stock position';
  return byStrategy(result, [
    ['Average spread', ({ averageSpread }) => averageSpread],
    ...meanAndStd('Profit', ({ profit }) => profit),
    ...(hasImpact ? meanAndStd('Profit before impact', ({ profitBeforeImpact }) => profitBeforeImpact) : []),
    [`Profit less ${first}'s`, ({ differenceFromFirst }) => mean(differenceFromFirst?.profit)],
    ['Objective', ({ objective }) => mean(objective)],
    [`Objective less ${first}'s`, ({ differenceFromFirst }) => mean(differenceFromFirst?.objective)],
    ['Revenue', ({ revenue }) => mean(revenue)],
    ['Fees paid', ({ fees }) => mean(fees)],
    ...meanAndStd(isHedge ? 'Final hedge' : 'Final inventory', ({ finalInventory }) => finalInventory),
    ['Bid fills', ({ bidFills }) => (isHedge ? undefined : mean(bidFills))],
    ['Ask fills', ({ askFills }) => (isHedge ? undefined : mean(askFills))],
    ['Average option spread', ({ option }) => option?.averageSpread],
    ...meanAndStd('Final option inventory', ({ option }) => option?.finalInventory),
    ['Option bid fills', ({ option }) => mean(option?.bidFills)],
    ['Option ask fills', ({ option }) => mean(option?.askFills)],
    ...meanAndStd('Option position gain', ({ option }) => option?.positionGain),
    ...meanAndStd(`${stock} gain`, ({ option }) => option?.hedgeGain),
  ]);
}

export function tailTable(result: SimulationResult): Table {
  const measures = (field: 'profitQuantiles' | 'expectedShortfall', name: (share: string) => string) =>
    result.strategies[0][field].map(
      ({ probability }, index): Measure<StrategyResult> => [
        name(showPercent(probability)),
        (strategy) => strategy[field][index]?.value,
      ],
    );
  return byStrategy(result, [
    ...measures('profitQuantiles', (share) => `${share} quantile`),
    ...measures('expectedShortfall', (share) => `Mean of the worst ${share}`),
  ]);
}

export function frontierTable({ points }: FrontierResult): Table {
  const measures: Measure<FrontierPoint>[] = [
    ['Risk aversion', ({ riskAversion }) => showNumber(riskAversion, 6)],
    ['Revenue', ({ revenue }) => mean(revenue)],
    [
      'Inventory variance',
      (point) => showEstimate(point.inventoryVariance?.value, point.inventoryVariance?.standardError),
    ],
    ['Profit', ({ profit }) => mean(profit)],
    ['Profit, std', ({ profit }) => profit?.std],
    ['Objective', ({ objective }) => mean(objective)],
    ['Final inventory', ({ finalInventory }) => mean(finalInventory)],
  ];
  if (points.some(({ fees }) => fees !== undefined)) measures.push(['Fees paid', ({ fees }) => mean(fees)]);
  return {
    columns: measures.map(([name]) => name),
    rows: points.map((point) => measures.map(([, read]) => read(point))),
  };
}

type NotedShare = 'cappedFraction' | 'outOfRangeFraction' | 'nonPositiveFillFraction' | 'withheldFraction';

/** Where a run departed from the model, or from what the service would quote. */
export function runNotes<Run extends StrategyResult | FrontierPoint>(
  runs: readonly Run[],
  nameOf: (run: Run) => string,
): string[] {
  const note = (field: NotedShare, text: (shares: string) => string): string[] => {
    const shares = runs.flatMap((run) => {
      const share = run[field] ?? 0;
      return share > 0 ? [`${showPercent(share, 2)} for ${nameOf(run)}`] : [];
    });
    return shares.length === 0 ? [] : [text(shares.join(', '))];
  };
  return [
    ...note(
      'cappedFraction',
      (shares) =>
        `Some quotes had their fill probability capped at 1 (${shares}). More steps, or the continuous scheme, avoid that.`,
    ),
    ...note('withheldFraction', (shares) => `The venue's rules withheld some quotes (${shares}).`),
    ...note(
      'outOfRangeFraction',
      (shares) => `Some paths left the range of a quote table and got the quotes of its edge (${shares}).`,
    ),
    ...note(
      'nonPositiveFillFraction',
      (shares) =>
        `Some option fills were at a price of 0 or less (${shares}). The model allows them and the results count them, but a quote call withholds such a price.`,
    ),
  ];
}

export function simulationNotes({ strategies, warnings = [] }: SimulationResult): string[] {
  return [...warnings.map(({ message }) => message), ...runNotes(strategies, strategyName)];
}

export function frontierNotes({ points, warnings = [] }: FrontierResult): string[] {
  return [...warnings.map(({ message }) => message), ...runNotes(points, riskAversionName)];
}
