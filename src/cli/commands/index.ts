import type { Command } from 'commander';
import { backtestCommand } from './backtest.js';
import { calibrateCommand } from './calibrate.js';
import { priceCommand, quoteCommand } from './quote.js';
import { reproduceCommand } from './reproduce.js';
import { sampleDataCommand } from './sample-data.js';
import { serveCommand } from './serve.js';
import { frontierCommand, simulateCommand } from './simulate.js';
import { workerCommand } from './worker.js';

/** In the order that the help lists them. */
export function allCommands(): Command[] {
  return [
    serveCommand(),
    workerCommand(),
    quoteCommand(),
    priceCommand(),
    simulateCommand(),
    frontierCommand(),
    reproduceCommand(),
    calibrateCommand(),
    backtestCommand(),
    sampleDataCommand(),
  ];
}
