#!/usr/bin/env node
import { Command } from 'commander';
import { errorDetailOf } from '../contract/error-detail.js';
import { VolquoteError } from '../errors.js';
import { packageVersion } from '../package-files.js';
import { allCommands } from './commands/index.js';
import { printJson } from './output.js';
import { throwUsageErrors } from './usage-errors.js';

const program = new Command('volquote')
  .description('Bid and ask quotes for market makers under stochastic volatility')
  .version(packageVersion());
for (const command of allCommands()) program.addCommand(command);
throwUsageErrors(program);

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  const isFileError = error instanceof Error && 'syscall' in error;
  if (!(error instanceof VolquoteError || isFileError)) throw error;
  if (error instanceof VolquoteError && process.argv.includes('--json')) printJson({ error: errorDetailOf(error) });
  console.error(`volquote: ${error.message}`);
  process.exitCode = 1;
}
