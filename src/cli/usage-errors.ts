import { type Command, type CommanderError, InvalidArgumentError } from 'commander';
import { VolquoteError } from '../errors.js';

/** Makes a command and its subcommands fail on a bad flag as they do on any other bad input. */
export function throwUsageErrors(command: Command): void {
  command.configureOutput({ outputError: () => undefined }).exitOverride(throwIfMisused);
  for (const option of command.options.filter(({ required }) => required)) {
    // A parser takes the place of commander's own, which gathers the values of a flag that takes several.
    const plain = (value: string, previous: unknown): unknown =>
      option.variadic ? [...((previous as string[] | undefined) ?? []), value] : value;
    const parse = option.parseArg ?? plain;
    option.argParser((value, previous) => {
      // Commander would take the next flag for a value that was left out, and that flag would be lost.
      if (value.startsWith('--')) throw new InvalidArgumentError('Its value is missing.');
      return parse(value, previous);
    });
  }
  for (const subcommand of command.commands) throwUsageErrors(subcommand);
}

/** When this returns, commander exits, having printed the help or the version. */
function throwIfMisused({ exitCode, code, message }: CommanderError): void {
  if (exitCode === 0 || code === 'commander.help') return;
  throw new VolquoteError({
    status: 'INVALID_ARGUMENT',
    reason: 'INVALID_FLAG',
    message: message.replace(/^error: /, '').replaceAll('\n', ' '),
  });
}
