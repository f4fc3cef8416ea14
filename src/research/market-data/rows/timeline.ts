import type { Moment } from '../calendar/dates.js';
import type { ClockKind, TimeReader } from '../cells/time-reader.js';
import { dataError, optionName } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';

export const NANOSECONDS_PER_SECOND = 1e9;

const KIND_WORDS: Record<ClockKind, string> = {
  utc: 'times in a known zone',
  local: 'times without a zone',
  undated: 'times without dates',
};

/**
 * The clock that both files share. While they are read, a time is a count of nanoseconds from `base`, which a double
 * holds exactly for 104 days either way.
 */
export class Timeline {
  /** Whole seconds since 1970, or 0 for times without dates. */
  base = 0;
  kind: ClockKind | undefined;
  private firstFile = '';

  /** The time that a reader has just read. */
  place(reader: TimeReader, file: string): number {
    if (reader.kind !== this.kind) this.adopt(reader, file);
    return (reader.seconds - this.base) * NANOSECONDS_PER_SECOND + reader.nanoseconds;
  }

  /** The times of the options `from` and `until`. */
  rangeOf(settings: ReadSettings): { from: number; until: number } {
    const { from, until } = settings;
    return {
      from: from ? this.placeOption('from', from, settings) : Number.NEGATIVE_INFINITY,
      until: until ? this.placeOption('until', until, settings) : Number.POSITIVE_INFINITY,
    };
  }

  private placeOption(name: 'from' | 'until', moment: Moment, { timeZone }: ReadSettings): number {
    if (this.kind === 'undated' || (this.kind === 'local' && moment.offset !== undefined)) {
      const fix = this.kind === 'undated' ? `use ${optionName('tradingHours')}` : `set ${optionName('timeZone')}`;
      const problem = `${optionName(name)} cannot be placed among ${KIND_WORDS[this.kind]}; ${fix}`;
      throw dataError('AMBIGUOUS_DATA', this.firstFile, problem);
    }
    const offset = moment.offset ?? timeZone?.offsetOfLocal(moment.seconds) ?? timeZone?.offsetAt(moment.seconds) ?? 0;
    return Math.round((moment.seconds - offset - this.base) * 1e6) * 1e3;
  }

  /** A time as ISO text, to the second. */
  describe(time: number): string {
    const iso = new Date((this.base + Math.floor(time / NANOSECONDS_PER_SECOND)) * 1000).toISOString();
    if (this.kind === 'undated') return iso.slice(11, 19);
    return iso.slice(0, 19) + (this.kind === 'utc' ? 'Z' : '');
  }

  private adopt({ kind, seconds }: TimeReader, file: string): void {
    if (this.kind !== undefined && kind !== undefined) {
      const isZoneMissing = kind !== 'undated' && this.kind !== 'undated';
      const fix = isZoneMissing ? `set ${optionName('timeZone')}` : 'give both files dates, or neither';
      const problem = `has ${KIND_WORDS[kind]}, but ${this.firstFile} has ${KIND_WORDS[this.kind]}; ${fix}`;
      throw dataError('MISMATCHED_FILES', file, problem);
    }
    this.kind = kind;
    this.firstFile = file;
    this.base = kind === 'undated' ? 0 : seconds;
  }
}
