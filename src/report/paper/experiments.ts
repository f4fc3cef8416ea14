import type { JobResult } from '../../contract/generated/volquote/v1/job.js';
import type {
  FrontierPoint,
  FrontierResult,
  SimulationResult,
  StrategyResult,
} from '../../contract/generated/volquote/v1/simulation_result.js';

/** Each of the paper's numbers comes from this many paths. */
export const PAPER_PATHS = 1000;
/** Runs of the paper's size, whose scatter is its sampling error. This many know that error to 5%. */
export const REPLICATES = 200;
/** The risk aversions of Figures 4 and 10. */
export const CASES = [0.01, 0.1, 1];
/** The starting inventory of Figures 3 to 5, 9 and 10. */
export const START_INVENTORY = 6;
/** The paper does not list those of Figure 5. */
export const FRONTIER_SWEEP = [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1];
const PLAIN_SWEEP = [...new Set([...FRONTIER_SWEEP, ...CASES])];
const PAPER_STEPS = 200;

export interface ReproduceOptions {
  readonly paths: number;
  /** A uint64 in decimal. */
  readonly seed: string;
}

/** Runs a CreateJob request, which is `share` of all the work, and resolves to its result. */
export type JobRunner = (request: object, share: number) => Promise<JobResult>;

/** The runs of one of the paper's two markets: without impact, and with it. */
export interface MarketRuns {
  /** The inventory strategy and the symmetric one, from a flat position. */
  readonly strategies: readonly StrategyResult[];
  /** The same at the paper's size, each with its own seed. */
  readonly replicates: readonly (readonly StrategyResult[])[];
  /** From a long position, by risk aversion. */
  readonly long: readonly FrontierPoint[];
  /** From a short position, at the paper's risk aversion. */
  readonly short: FrontierPoint;
}

export interface PaperRuns {
  readonly plain: MarketRuns;
  readonly impact: MarketRuns;
}

/** The fields that the paper's experiments share, as in its section 2.4. */
function paperRequest(preset: string, inventory: number, { paths, seed }: ReproduceOptions): object {
  const state = { midPrice: 100, variance: 4, inventory, time: 0 };
  return { preset, state, scheme: 'paper', steps: PAPER_STEPS, paths, seed };
}

export async function runPaperExperiments(options: ReproduceOptions, run: JobRunner): Promise<PaperRuns> {
  const { paths, seed } = options;
  const allPaths = 2 * 2 * (paths + REPLICATES * PAPER_PATHS) + (PLAIN_SWEEP.length + CASES.length + 2) * paths;

  const compare = async (preset: string, size: ReproduceOptions): Promise<StrategyResult[]> => {
    const simulation = { ...paperRequest(preset, 0, size), strategies: ['closed_form', 'symmetric'] };
    const result = await run({ simulation }, (2 * size.paths) / allPaths);
    return (result.simulation as SimulationResult).strategies;
  };
  const sweep = async (preset: string, inventory: number, riskAversions: number[]): Promise<FrontierPoint[]> => {
    const frontier = { ...paperRequest(preset, inventory, options), riskAversions };
    const result = await run({ frontier }, (riskAversions.length * paths) / allPaths);
    return (result.frontier as FrontierResult).points;
  };
  const market = async (preset: string, riskAversions: number[]): Promise<MarketRuns> => {
    const strategies = await compare(preset, options);
    const long = await sweep(preset, START_INVENTORY, riskAversions);
    const [short] = await sweep(preset, -START_INVENTORY, [CASES[1]]);
    const seeds = Array.from({ length: REPLICATES }, (_, index) =>
      BigInt.asUintN(64, BigInt(seed) + BigInt(index + 1)),
    );
    const replicates = await Promise.all(
      seeds.map((own) => compare(preset, { paths: PAPER_PATHS, seed: String(own) })),
    );
    return { strategies, replicates, long, short };
  };
  return { plain: await market('paper', PLAIN_SWEEP), impact: await market('paper-impact', CASES) };
}
