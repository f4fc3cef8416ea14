import type { Model } from '../../../models/core/model.js';
import { unitModel } from '../../../models/core/model.js';
import type { OrderBookFit } from '../../../models/core/order-book.js';
import { withOrderSize } from '../../../models/core/order-size.js';
import { BookView } from '../../../models/order-book/features.js';
import { fittedSides } from '../../../models/order-book/fitted-side.js';
import { AsymptoticPolicy } from '../../../models/stock/formulas.js';
import { MarketTracker } from '../../../quoting/live/market-tracker.js';
import type { Tracking } from '../../../quoting/live/tracking.js';
import type { PriceGrid } from '../../../quoting/venue/price-grid.js';
import { venueRules } from '../../../quoting/venue/venue-rules.js';
import { type Moments, tellMoment } from '../../replay/moments.js';
import { blockOf, totalOf } from './blocks.js';
import type { Fits } from './fit.js';
import { rounded } from './scales.js';
import { type Stage, TrialDealer } from './trial-dealer.js';

/** The other latencies that are tried, as multiples of the user's, or of a millisecond if that is 0. */
const OTHER_LATENCIES = [0.1, 3, 10, 100];
/** The other fees that are tried lie this many typical spreads to either side of the user's. */
const FEE_STEP = 0.2;
/** The correction of the fill rates starts from so many fills that came as predicted. */
const PRIOR_FILLS = 50;

/** What a dealer did on blocks that its fit had not seen. Money is after fees. */
export interface Trial {
  readonly latency: number;
  readonly fee: number;
  readonly edge: number;
  readonly edgeStandardError: number;
  readonly laterEdge: number;
  readonly laterEdgeStandardError: number;
  readonly fills: number;
  readonly volume: number;
  /** Both in whole orders. */
  readonly predictedFills: number;
  readonly obtainedFills: number;
  readonly messages: number;
}

export interface Trials {
  /** At the user's latency and fee. */
  readonly result: Trial;
  readonly byLatency: Trial[];
  readonly byFee: Trial[];
  /** Fills obtained over fills predicted, by the whole fit on its own data: a dealer waits in other states than a probe. */
  readonly rateFactor: number;
}

/** Replays the dealer through all the data, quoting each block from the fit that left it out. */
export function runTrials(
  moments: Moments,
  model: Model,
  tracking: Tracking,
  fits: Fits,
  grid: PriceGrid,
  fee: number,
): Trials {
  const fit: OrderBookFit = fits.whole.fit;
  const policy = withOrderSize(new AsymptoticPolicy(unitModel(model)), model.orderSize);
  const stage: Stage = { moments, model, policy, grid, view: new BookView(fit) };
  const heldOut = fits.heldOut.map((fitted) => fittedSides(fitted.fit, stage.view));
  const whole = fittedSides(fit, stage.view);
  const step = rounded(FEE_STEP * fit.typicalSpread, 1);
  const [cheaper, dearer] = [rounded(fee - step, 12), rounded(fee + step, 12)];

  const main = new TrialDealer(stage, heldOut, fee, fit.latency);
  const latencies = OTHER_LATENCIES.map(
    (times) => new TrialDealer(stage, heldOut, fee, rounded(times * (fit.latency || 0.001))),
  );
  // A fee of many spreads leaves no fills near it from which to tell the break-even fee.
  const fees = [...(cheaper > 0 ? [0] : []), cheaper, dearer].map(
    (other) => new TrialDealer(stage, heldOut, other, fit.latency),
  );
  const inSample = [fee, cheaper].map(
    (other) =>
      new TrialDealer(
        stage,
        heldOut.map(() => whole),
        other,
        fit.latency,
      ),
  );
  replay(
    stage,
    new MarketTracker({ model: { ...model, orderBook: fit }, tracking, maxBookAge: venueRules({}).maxBookAge }),
    [main, ...latencies, ...fees, ...inSample],
  );

  const trial = (dealer: TrialDealer): Trial => trialOf(dealer, model.orderSize);
  const sum = (fills: (trial: Trial) => number): number =>
    inSample.reduce((total, dealer) => total + fills(trial(dealer)), PRIOR_FILLS);
  return {
    result: trial(main),
    byLatency: [main, ...latencies].map(trial).sort((a, b) => a.latency - b.latency),
    byFee: [main, ...fees].map(trial).sort((a, b) => a.fee - b.fee),
    rateFactor: sum((one) => one.obtainedFills) / sum((one) => one.predictedFills),
  };
}

function replay({ moments, view }: Stage, tracker: MarketTracker, dealers: readonly TrialDealer[]): void {
  for (const period of moments.periods) {
    for (const dealer of dealers) dealer.open();
    for (let moment = period.firstMoment; moment < period.endMoment; moment++) {
      tellMoment(moments, moment, tracker);
      const state = tracker.state(0);
      if (state.orderBook !== undefined) view.moveTo(state.bestBid, state.bestAsk, state.orderBook);
      const block = blockOf(moments, period, moment);
      const seconds = moment + 1 < period.endMoment ? moments.time[moment + 1] - moments.time[moment] : 0;
      for (const dealer of dealers) dealer.step(period, moment, block, seconds, state);
    }
  }
}

function trialOf(dealer: TrialDealer, orderSize: number): Trial {
  const { latency, fee, fills, volume, predictedFills, messages } = dealer;
  const [edge, later] = [totalOf(dealer.edge), totalOf(dealer.laterEdge)];
  return {
    latency,
    fee,
    edge: edge.value,
    edgeStandardError: edge.standardError,
    laterEdge: later.value,
    laterEdgeStandardError: later.standardError,
    fills,
    volume,
    predictedFills,
    obtainedFills: volume / orderSize,
    messages,
  };
}
