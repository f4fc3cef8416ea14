#!/usr/bin/env node
import { Command } from 'commander';
import { errorDetailOf } from '../contract/error-detail.js';
import { VolquoteError } from '../errors.js';
import { packageVersion } from '../package-files.js';
import { loadCommands } from './commands/index.js';
import { printJson } from './output.js';
import { throwUsageErrors } from './usage-errors.js';

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

async function main(): Promise<void> {
  const program = new Command('volquote')
    .description('Bid and ask quotes for market makers under stochastic volatility')
    .version(packageVersion());
  for (const command of await loadCommands(process.argv[2])) program.addCommand(command);
  throwUsageErrors(program);
  await program.parseAsync();
}

// Not awaited: the commands that are loaded later import this bundle, and would wait for it for ever.
main().catch((error: unknown) => {
  const isFileError = error instanceof Error && 'syscall' in error;
  if (!(error instanceof VolquoteError || isFileError)) throw error;
  if (error instanceof VolquoteError && process.argv.includes('--json')) printJson({ error: errorDetailOf(error) });
  console.error(`volquote: ${error.message}`);
  process.exitCode = 1;
});
