import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { show } from '../../contract/violations.js';
import { messageOf, VolquoteError } from '../../errors.js';
import type { Solve } from '../../models/core/plan.js';
import type { Logger } from '../../runtime/telemetry/logger.js';
import type { Metrics } from '../../runtime/telemetry/metrics.js';
import type { SolveService } from '../../runtime/threads/solve-service.js';
import { missingFields, readPresetFile } from './preset-file.js';
import { solvesAhead, solvesAt } from './preset-solves.js';
import type { Presets } from './presets.js';

/** Puts the preset file into effect: all of it, with its tables solved, or none of it. */
export class PresetLoader {
  /** Whether the file has been in effect at least once. */
  loaded = false;
  private latest: Promise<unknown> = Promise.resolve();

  /** Reads the file at once, so that a bad one stops the start before anything listens. */
  constructor(
    private readonly path: string | undefined,
    private readonly presets: Presets,
    private readonly solves: SolveService,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
    /** The multiple of each preset's long-run variance up to which it is solved ahead. */
    private readonly aheadTo: number,
  ) {
    if (path !== undefined) presets.replace(readPresetFile(path));
  }

  /** Solves the presets that the service started with. */
  async warm(): Promise<void> {
    const loading = this.load();
    this.latest = loading.catch(() => undefined);
    await loading;
  }

  /** Reads the file again, after any load under way. A bad file is logged and changes nothing. */
  async reload(): Promise<void> {
    this.latest = this.latest.then(async () => {
      try {
        await this.load();
        this.metrics.presetReloads.inc({ outcome: 'loaded' });
        this.logger.info(
          { file: this.path },
          this.path === undefined ? 'there is no preset file to reload' : 'presets reloaded',
        );
      } catch (error) {
        this.metrics.presetReloads.inc({ outcome: 'failed' });
        this.logger.error(
          { file: this.path, cause: messageOf(error) },
          'the preset reload failed, and the old presets stay',
        );
      }
    });
    await this.latest;
  }

  private async load(): Promise<void> {
    const own = this.path === undefined ? [] : readPresetFile(this.path);
    const complete = own.filter((preset) => this.isComplete(preset));
    const usual = complete.flatMap((preset) => this.usualSolvesOf(preset));
    const pin = await this.solves.prepareToPin(usual, solvesAhead(complete, usual, this.aheadTo));
    pin();
    this.presets.replace(own);
    this.loaded = true;
  }

  private isComplete(preset: Preset): boolean {
    const missing = missingFields(preset);
    if (missing.length > 0)
      this.logger.warn({ preset: preset.name, missing }, 'requests must supply what this preset leaves out');
    return missing.length === 0;
  }

  private usualSolvesOf(preset: Preset): readonly Solve[] {
    try {
      return solvesAt(preset, 1);
    } catch (error) {
      if (!(error instanceof VolquoteError)) throw error;
      throw new VolquoteError({
        ...error.toData(),
        message: `${this.path}: preset ${show(preset.name)}: ${error.message}`,
      });
    }
  }
}
