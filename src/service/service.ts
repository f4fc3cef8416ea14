import { JobIntake } from '../jobs/intake/job-intake.js';
import { watchBackend } from '../jobs/job-backend.js';
import { openBackend } from '../jobs/open-backend.js';
import { bindCalls, type Call } from './calls.js';
import type { Host } from './host.js';
import { JobService } from './job-service.js';
import { PresetLoader } from './preset-loader.js';
import { Presets } from './presets.js';
import { QuoteService } from './quote-service.js';
import { SolveService } from './solve-service.js';

/** The whole service but its sockets. */
export interface Service extends Host {
  readonly calls: readonly Call[];
  readonly quotes: QuoteService;
  readonly jobs: JobService;
  readonly presetLoader: PresetLoader;
  close(): Promise<void>;
}

export async function openService(host: Host): Promise<Service> {
  const { settings, logger, metrics, gate } = host;
  const presets = new Presets();
  const solves = new SolveService(settings, gate, metrics, logger);
  const presetLoader = new PresetLoader(settings.presets, presets, solves, metrics, logger);
  const backend = await openBackend(settings, metrics, logger);
  watchBackend(backend, metrics);
  const intake = new JobIntake({ presets, limits: settings });
  const quotes = new QuoteService(presets, solves, gate, metrics, logger, settings.requestTimeout);
  const jobs = new JobService(backend, intake);
  return {
    ...host,
    calls: bindCalls(quotes, jobs, gate, presets),
    quotes,
    jobs,
    presetLoader,
    async close(): Promise<void> {
      await Promise.all([solves.close(), intake.close(), backend.close()]);
    },
  };
}
