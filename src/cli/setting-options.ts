import type { Command } from 'commander';
import { flagOf, readSettings, SETTINGS, type SettingName, type Settings, variableOf } from '../runtime/settings.js';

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

/** The settings from a command's flags and the environment. */
export function settingsOf(flags: Partial<Record<SettingName, unknown>>): Settings {
  return readSettings(flags, process.env);
}
