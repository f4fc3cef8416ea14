import { fieldError, VolquoteError } from '../../errors.js';
import { BLOCKS } from '../../numerics/block-jackknife.js';
import { VarianceTracker } from '../../quoting/live/variance-tracker.js';
import type { MarketData } from '../market-data/market-data.js';
import { type ClockedPeriod, midOf, type TradingClock, tradingClock } from '../replay/trading-clock.js';
import type { MarketView } from './dealer.js';
import { type BacktestSettings, type BacktestSpec, backtestSettings, checkBacktest } from './spec.js';
import { type Replay, type ReplayedQuote, type StrategyOutcome, StrategyRun } from './strategy-run.js';
import { backtestWarnings } from './warnings.js';

export interface Backtest {
  /** In the order of the spec. */
  readonly strategies: StrategyOutcome[];
  /** The seconds of trading at which every curve is sampled. */
  readonly times: number[];
  readonly midCurve: number[];
  readonly varianceCurve: number[];
  readonly warnings: string[];
}

export interface BacktestObserver {
  /** An exception thrown here stops the replay and is passed on. */
  readonly onProgress?: (fraction: number) => void;
  readonly onQuote?: (quote: ReplayedQuote) => void;
}

const CURVE_STEPS = 20 * BLOCKS;
const MAX_VARIANCE_INTERVALS = 1e9;

/** Replays trades and quotes against each strategy. A quote depends on nothing later than the event that prompts it. */
export function backtest(data: MarketData, spec: BacktestSpec, observer: BacktestObserver = {}): Backtest {
  checkBacktest(spec);
  const settings = backtestSettings(spec);
  const clock = tradingClock(data);
  checkData(data, clock, settings);
  const result = new Replayer(data, spec, settings, clock, observer).run();
  return { ...result, warnings: backtestWarnings(spec, clock, result.strategies, result.varianceCurve) };
}

function checkData(data: MarketData, { seconds, periods }: TradingClock, settings: BacktestSettings): void {
  if (!(seconds > 0)) {
    const message = 'A backtest needs trades and quotes that span some time, got one instant';
    throw new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'TOO_FEW_TRADES', message });
  }
  const hasSizes = (sizes: Float32Array | Float64Array): boolean => sizes.some((size) => size > 0);
  if (settings.fillRule === 'queue' && ![data.quotes.bidSize, data.quotes.askSize, data.trades.size].every(hasSizes)) {
    throw fieldError([{ field: 'fillRule', description: 'cannot be queue for trades or quotes that have no sizes' }]);
  }
  // The bound also keeps an interval from vanishing when it is added to a time.
  const shortest = Math.max(seconds, periods[periods.length - 1].end) / MAX_VARIANCE_INTERVALS;
  if (settings.varianceInterval < shortest) {
    const description =
      `must be at least ${shortest.toPrecision(2)} s for data this long, got ${settings.varianceInterval}; ` +
      'its default comes from the model, whose time unit must be the second';
    throw fieldError([{ field: 'varianceInterval', description }]);
  }
}

/** Walks the events in order and keeps the one view of the market that all strategies quote from. */
class Replayer {
  private readonly data: MarketData;
  private readonly clock: TradingClock;
  private readonly horizon: number;
  private readonly interval: number;
  private readonly onProgress: BacktestObserver['onProgress'];
  private readonly tracker: VarianceTracker;
  private readonly market: MarketView;
  private readonly runs: StrategyRun[];
  private readonly curves: Pick<Backtest, 'times' | 'midCurve' | 'varianceCurve'> = {
    times: [],
    midCurve: [],
    varianceCurve: [],
  };
  /** When the current variance interval ends, and the mid at its start. */
  private intervalEnd = 0;
  private intervalMid = 0;

  constructor(
    data: MarketData,
    spec: BacktestSpec,
    settings: BacktestSettings,
    clock: TradingClock,
    { onProgress, onQuote }: BacktestObserver,
  ) {
    const { initialVariance, varianceInterval, varianceHalfLife } = settings;
    this.data = data;
    this.clock = clock;
    this.horizon = spec.model.horizon;
    this.interval = varianceInterval;
    this.onProgress = onProgress;
    this.tracker = new VarianceTracker(initialVariance, varianceInterval, varianceHalfLife);
    this.market = { bestBid: 0, bestAsk: 0, mid: 0, variance: initialVariance, time: 0 };
    const replay: Replay = { data, spec, settings, tradingSeconds: clock.seconds, market: this.market, onQuote };
    this.runs = spec.strategies.map((strategy) => new StrategyRun(strategy, replay));
  }

  run(): Omit<Backtest, 'warnings'> {
    for (const period of this.clock.periods) this.replayPeriod(period);
    while (this.curves.times.length <= CURVE_STEPS) this.recordCurves();
    return { strategies: this.runs.map((run) => run.outcome()), ...this.curves };
  }

  private replayPeriod(period: ClockedPeriod): void {
    const { market, runs } = this;
    const { quotes, trades } = this.data;
    for (const run of runs) run.open(period.start);
    // The move since the last period is no part of the variance.
    market.mid = this.intervalMid = midOf(quotes, period.firstQuote);
    this.intervalEnd = period.start + this.interval;

    let print = period.firstTrade;
    for (let book = period.firstQuote; book < period.endQuote; book++) {
      this.advance(period, quotes.time[book]);
      market.bestBid = quotes.bid[book];
      market.bestAsk = quotes.ask[book];
      market.mid = midOf(quotes, book);
      for (const run of runs) run.seeBook(book);
      for (; print < period.endTrade && trades.book[print] <= book; print++) {
        this.advance(period, trades.time[print]);
        for (const run of runs) run.seeTrade(period, print);
      }
    }
    this.advance(period, period.end);
  }

  /** Brings everything up to just before an event. */
  private advance(period: ClockedPeriod, time: number): void {
    const { market, tracker } = this;
    while (this.curveTime() < time + period.shift) this.recordCurves();
    for (const run of this.runs) run.advance(time);
    for (; this.intervalEnd < time; this.intervalEnd += this.interval) {
      tracker.observe(market.mid - this.intervalMid);
      this.intervalMid = market.mid;
      market.variance = tracker.variance;
    }
    // A finite horizon starts again with each period, and whenever it has passed.
    if (this.horizon < Infinity) market.time = (time - period.start) % this.horizon;
  }

  /** The trading time of the next point of the curves. The last is taken after the last event. */
  private curveTime(): number {
    const point = this.curves.times.length;
    return point < CURVE_STEPS ? (this.clock.seconds * point) / CURVE_STEPS : Infinity;
  }

  private recordCurves(): void {
    const { times, midCurve, varianceCurve } = this.curves;
    this.onProgress?.(times.length / CURVE_STEPS);
    times.push(Math.min(this.curveTime(), this.clock.seconds));
    midCurve.push(this.market.mid);
    varianceCurve.push(this.market.variance);
    for (const run of this.runs) run.recordCurves();
  }
}
