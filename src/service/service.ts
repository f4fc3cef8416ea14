import { JobIntake } from '../jobs/intake/job-intake.js';
import { watchBackend } from '../jobs/job-backend.js';
import { openBackend } from '../jobs/open-backend.js';
import { PresetLoader } from '../requests/presets/preset-loader.js';
import { Presets } from '../requests/presets/presets.js';
import type { Runtime } from '../runtime/runtime.js';
import { SolveService } from '../runtime/threads/solve-service.js';
import { bindCalls, type Call } from './calls.js';
import { JobService } from './job-service.js';
import { MarketService } from './market-service.js';
import { QuoteService } from './quote-service.js';

/** The whole service but its sockets. */
export interface Service extends Runtime {
  readonly calls: readonly Call[];
  readonly quotes: QuoteService;
  readonly jobs: JobService;
  readonly presetLoader: PresetLoader;
  close(): Promise<void>;
}

export interface ServiceOptions {
  /** Whether a solve thread is started ahead of need, which pays only in a process that stays. */
  readonly standBy?: boolean;
}

export async function openService<Host extends Runtime>(
  host: Host,
  { standBy = false }: ServiceOptions = {},
): Promise<Host & Service> {
  const { settings, logger, metrics, gate } = host;
  const presets = new Presets();
  const solves = new SolveService(settings, gate, metrics, logger);
  const presetLoader = new PresetLoader(settings.presets, presets, solves, metrics, logger, settings.solveAhead);
  const backend = await openBackend(settings, metrics, logger, standBy ? () => solves.standBy() : undefined);
  watchBackend(backend, metrics);
  const intake = new JobIntake({ presets, limits: settings });
  const quotes = new QuoteService(presets, solves, gate, metrics, logger, settings.requestTimeout);
  const jobs = new JobService(backend, intake);
  return {
    ...host,
    calls: bindCalls(quotes, new MarketService(presets, solves, quotes), jobs, gate, presets),
    quotes,
    jobs,
    presetLoader,
    async close(): Promise<void> {
      await Promise.all([solves.close(), intake.close(), backend.close()]);
    },
  };
}
