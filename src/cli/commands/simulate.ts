import type { Command } from 'commander';
import type { FrontierRequest, SimulationRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type { FrontierResult, SimulationResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import {
  describeRun,
  frontierNotes,
  frontierTable,
  outcomeTable,
  simulationNotes,
} from '../../report/results/experiment-summary.js';
import { FRONTIER_TABLES } from '../../report/results/frontier-tables.js';
import { SIMULATION_TABLES } from '../../report/results/simulation-tables.js';
import { type Experiment, experimentCommand } from '../experiment-command.js';

const SIMULATE: Experiment = {
  name: 'simulate',
  description: 'compare strategies by Monte Carlo',
  kind: 'simulation',
  message: 'SimulationRequest',
  tables: SIMULATION_TABLES,
  summarize(job) {
    const spec = job.spec?.simulation as SimulationRequest;
    const result = job.result?.simulation as SimulationResult;
    return {
      heading: describeRun(spec),
      table: outcomeTable(result, spec),
      notes: simulationNotes(result),
    };
  },
};

const FRONTIER: Experiment = {
  name: 'frontier',
  description: 'sweep the risk aversion, for expected revenue against inventory variance',
  kind: 'frontier',
  message: 'FrontierRequest',
  tables: FRONTIER_TABLES,
  summarize(job) {
    const spec = job.spec?.frontier as FrontierRequest;
    const result = job.result?.frontier as FrontierResult;
    return {
      heading: describeRun(spec),
      table: frontierTable(result),
      notes: frontierNotes(result),
    };
  },
};

export function simulateCommand(): Command {
  return experimentCommand(SIMULATE);
}

export function frontierCommand(): Command {
  return experimentCommand(FRONTIER);
}
