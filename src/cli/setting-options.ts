import type { Command } from 'commander';
import {
  flagOf,
  readSettings,
  SETTINGS,
  type SettingName,
  type Settings,
  serviceLinksIn,
  variableOf,
} from '../runtime/settings.js';

export const ALL_SETTINGS = Object.keys(SETTINGS) as SettingName[];

/** Gives a command a flag for each of these settings. */
export function addSettingOptions(command: Command, names: readonly SettingName[]): Command {
  for (const name of names) {
    const { description, fallback } = SETTINGS[name];
    const flag = typeof fallback === 'boolean' ? flagOf(name) : `${flagOf(name)} <value>`;
    command.option(flag, `${description} (${variableOf(name)}${fallback ? `; default ${fallback}` : ''})`);
  }
  return command;
}

/** What is logged of a variable that `serviceLinksIn` names. */
export const IGNORED_LINK = 'ignored a variable that holds the address of a Kubernetes Service, not a port';

/** The settings from a command's flags and the environment. A daemon has a log of its own to `warn` in. */
export function settingsOf(flags: Partial<Record<SettingName, unknown>>, warn = true): Settings {
  if (warn) for (const variable of serviceLinksIn(process.env)) console.error(`volquote: ${IGNORED_LINK}: ${variable}`);
  return readSettings(flags, process.env);
}
