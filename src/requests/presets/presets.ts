import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { show } from '../../contract/violations.js';
import { fieldError } from '../../errors.js';
import { BUILT_IN_PRESETS } from './built-in-presets.js';

const MAX_NAMES_SHOWN = 20;

/** The built-in presets and the user's, which win where a name is shared. */
export class Presets {
  private byName = new Map<string, Preset>();

  constructor(own: readonly Preset[] = []) {
    this.replace(own);
  }

  /** Swaps all of the user's presets at once. */
  replace(own: readonly Preset[]): void {
    this.byName = new Map([...BUILT_IN_PRESETS, ...own].map((preset) => [preset.name, preset]));
  }

  list(): Preset[] {
    return [...this.byName.values()];
  }

  /** The preset that a request's field names, if it names one. */
  find(name: string | undefined, field = 'preset'): Preset | undefined {
    if (name === undefined) return undefined;
    const preset = this.byName.get(name);
    if (preset !== undefined) return preset;
    const names = [...this.byName.keys()];
    const known = names.slice(0, MAX_NAMES_SHOWN).join(', ') + (names.length > MAX_NAMES_SHOWN ? ', …' : '');
    throw fieldError([{ field, description: `must be one of ${known}, got ${show(name)}` }], 'UNKNOWN_PRESET');
  }
}
