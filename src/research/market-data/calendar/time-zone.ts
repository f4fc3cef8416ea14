import { parseOffset, SECONDS_PER_DAY } from './dates.js';

/** Clocks change only on a quarter of an hour, so one look-up serves all of it. */
const QUARTER_HOUR = 900;
const MOST_CACHED_OFFSETS = 40_000;
const MOST_CACHED_ZONES = 16;
const zones = new Map<string, TimeZone>();

/** An IANA zone's offsets from UTC. All times are in seconds since 1970. */
export class TimeZone {
  private readonly offsets = new Map<number, number>();

  private constructor(private readonly format: Intl.DateTimeFormat) {}

  static named(name: string): TimeZone | undefined {
    try {
      const zone =
        zones.get(name) ??
        new TimeZone(new Intl.DateTimeFormat('en-US', { timeZone: name.trim(), timeZoneName: 'longOffset' }));
      if (zones.size < MOST_CACHED_ZONES) zones.set(name, zone);
      return zone;
    } catch {
      return undefined;
    }
  }

  /** Seconds ahead of UTC at an instant. */
  offsetAt(utc: number): number {
    const quarter = Math.floor(utc / QUARTER_HOUR);
    let offset = this.offsets.get(quarter);
    if (offset === undefined) {
      const text = this.format.format(quarter * QUARTER_HOUR * 1000);
      // Offsets before 1972 may have seconds, which are dropped.
      offset = parseOffset(text.slice(text.indexOf('GMT')).slice(0, 'GMT+00:00'.length)) ?? 0;
      if (this.offsets.size >= MOST_CACHED_OFFSETS) this.offsets.clear();
      this.offsets.set(quarter, offset);
    }
    return offset;
  }

  /** The offset at which the zone's clocks show `local`; undefined when a clock change skips or repeats that time. */
  offsetOfLocal(local: number): number | undefined {
    const before = this.offsetAt(local - SECONDS_PER_DAY);
    const after = this.offsetAt(local + SECONDS_PER_DAY);
    if (before === after) return before;
    const fitting = [before, after].filter((offset) => this.offsetAt(local - offset) === offset);
    return fitting.length === 1 ? fitting[0] : undefined;
  }
}
