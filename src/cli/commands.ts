import type { Command } from 'commander';
import { backtestCommand } from './backtest.js';
import { calibrateCommand } from './calibrate.js';
import { priceCommand, quoteCommand } from './quote.js';
import { sampleDataCommand } from './sample-data.js';
import { serviceCommands } from './serve.js';
import { experimentCommands } from './simulate.js';

/** In the order that the help lists them. */
export function allCommands(): Command[] {
  return [
    ...serviceCommands(),
    quoteCommand(),
    priceCommand(),
    ...experimentCommands(),
    calibrateCommand(),
    backtestCommand(),
    sampleDataCommand(),
  ];
}
