import type { Command } from 'commander';
import { priceCommand, quoteCommand } from './quote.js';

/** In the order that the help lists them. */
const COMMANDS: Record<string, () => Command | Promise<Command>> = {
  serve: async () => (await import('./serve.js')).serveCommand(),
  worker: async () => (await import('./worker.js')).workerCommand(),
  quote: quoteCommand,
  price: priceCommand,
  portfolio: async () => (await import('./portfolio.js')).portfolioCommand(),
  simulate: async () => (await import('./simulate.js')).simulateCommand(),
  frontier: async () => (await import('./simulate.js')).frontierCommand(),
  reproduce: async () => (await import('./reproduce.js')).reproduceCommand(),
  inspect: async () => (await import('./inspect.js')).inspectCommand(),
  calibrate: async () => (await import('./calibrate.js')).calibrateCommand(),
  backtest: async () => (await import('./backtest.js')).backtestCommand(),
  'sample-data': async () => (await import('./sample-data.js')).sampleDataCommand(),
};

/** The command of this name alone, so that no other is loaded, or else all of them. */
export function loadCommands(name = ''): Promise<Command[]> {
  const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
  return Promise.all(loaders.map((load) => load()));
}
