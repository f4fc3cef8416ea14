import type { Command } from 'commander';
import { priceCommand, quoteCommand } from './quote.js';
import { serviceCommands } from './serve.js';
import { experimentCommands } from './simulate.js';

/** In the order that the help lists them. */
export function allCommands(): Command[] {
  return [...serviceCommands(), quoteCommand(), priceCommand(), ...experimentCommands()];
}
