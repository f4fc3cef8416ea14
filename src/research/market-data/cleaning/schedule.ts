import { SECONDS_PER_DAY } from '../calendar/dates.js';
import { dataError, optionName } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';
import type { Cause } from '../rows/ledger.js';
import { NANOSECONDS_PER_SECOND, type Timeline } from '../rows/timeline.js';

/** Which times are wanted, by `from`, `until` and `tradingHours`. */
export class Schedule {
  /** After a time was found to be wanted: a number that is the same throughout one window of one day. */
  session = 0;
  private readonly from: number;
  private readonly until: number;
  private cachedSecond = Number.NaN;
  private isOpen = true;

  constructor(
    private readonly timeline: Timeline,
    private readonly settings: ReadSettings,
    file: string,
  ) {
    const { tradingHours, timeZone } = settings;
    ({ from: this.from, until: this.until } = timeline.rangeOf(settings));
    if (tradingHours && !timeZone && timeline.kind === 'utc') {
      const fix = `set ${optionName('timeZone')}, such as America/New_York or UTC`;
      throw dataError('AMBIGUOUS_DATA', file, `the zone of ${optionName('tradingHours')} is not known; ${fix}`);
    }
  }

  /** Why a time is not wanted; undefined when it is. */
  exclusion(time: number): Cause | undefined {
    if (time < this.from || time >= this.until) return 'outside_time_range';
    if (this.settings.tradingHours === undefined) return undefined;
    const second = this.timeline.base + Math.floor(time / NANOSECONDS_PER_SECOND);
    if (second !== this.cachedSecond) this.findSession(second);
    return this.isOpen ? undefined : 'outside_trading_hours';
  }

  private findSession(second: number): void {
    const { timeZone, tradingHours = [] } = this.settings;
    const local = second + (this.timeline.kind === 'utc' && timeZone ? timeZone.offsetAt(second) : 0);
    this.cachedSecond = second;
    this.isOpen = false;
    for (const { open, close } of tradingHours) {
      const lastOpening = open + Math.floor((local - open) / SECONDS_PER_DAY) * SECONDS_PER_DAY;
      if (local - lastOpening >= close - open) continue;
      this.isOpen = true;
      this.session = lastOpening;
    }
  }
}
