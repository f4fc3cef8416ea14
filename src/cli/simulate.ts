import { Command } from 'commander';
import { messageNamed } from '../contract/descriptors.js';
import { STRATEGIES } from '../contract/enums.js';
import type { Job } from '../contract/generated/volquote/v1/job.js';
import { formatNumber, printJson, printTable } from './output.js';
import { RequestFlags } from './request-flags.js';
import { LOCAL_JOB_SETTINGS, runLocally } from './run-locally.js';
import { addSettingOptions } from './setting-options.js';

export function experimentCommands(): Command[] {
  return [simulateCommand()];
}

function simulateCommand(): Command {
  const flags = new RequestFlags(messageNamed('SimulationRequest'));
  const command = new Command('simulate')
    .description('compare strategies by Monte Carlo')
    .option('--json', 'print the finished job');
  return flags.addTo(addSettingOptions(command, LOCAL_JOB_SETTINGS)).action(async (values) => {
    const job = await runLocally({ simulation: flags.read(values) }, values);
    if (values.json) printJson(job);
    else printSimulation(job);
  });
}

function printSimulation({ spec, result }: Job): void {
  console.log(`${spec?.simulation?.paths} paths of ${spec?.simulation?.steps} steps, seed ${spec?.simulation?.seed}`);
  printTable([
    ['strategy', 'spread', 'profit', 'std', 'objective', 'inventory', 'std'],
    ...(result?.simulation?.strategies ?? []).map(({ strategy, averageSpread, profit, objective, finalInventory }) => [
      STRATEGIES.short(strategy) ?? strategy,
      ...[averageSpread, profit?.mean, profit?.std, objective?.mean, finalInventory?.mean, finalInventory?.std].map(
        (value) => formatNumber(value, 5),
      ),
    ]),
  ]);
}
