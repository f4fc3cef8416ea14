import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import type {
  CalibrationRequest,
  CalibrationResult,
  ParameterEstimate,
} from '../../contract/generated/volquote/v1/calibration.js';
import type { OrderBookCheck } from '../../contract/generated/volquote/v1/order_book.js';
import { fieldError } from '../../errors.js';
import { levelTable, trialTable } from '../../report/results/order-book-section.js';
import { showCell, type Table } from '../../report/table.js';
import { calibrationResult, checkCalibration } from '../../requests/calibration-result.js';
import { DEFAULT_PRESET_NAME, saveCalibration } from '../../requests/presets/calibration-preset.js';
import { checkNumbers, DataCommand, printDataSummary, printWarnings } from '../data-command.js';
import { formatNumber, printJson, printTable } from '../output.js';

export function calibrateCommand(): Command {
  const description = 'estimate a preset from trades and quotes';
  const calibrate = new DataCommand<CalibrationRequest>('calibrate', description, 'CalibrationRequest');
  return calibrate.command
    .option('--out <file>', 'write the preset into this JSON or YAML file, beside any others')
    .option('--name <name>', `the preset's name (default: the symbol in lower case, or ${DEFAULT_PRESET_NAME})`)
    .action(async (values) => {
      const request = calibrate.request(values);
      checkCalibration(request);
      if (values.name !== undefined && values.out === undefined) {
        throw fieldError([{ field: '--name', description: 'needs --out' }]);
      }
      const result = calibrationResult(await calibrate.readData(values), request);
      checkNumbers(result);
      const name = values.out === undefined ? undefined : saveCalibration(values.out, result, values.name);
      if (values.report !== undefined) {
        const { calibrationReport } = await import('../../report/results/calibration-report.js');
        writeFileSync(values.report, calibrationReport(result));
      }
      if (values.json) printJson(result);
      else if (result.orderBookCheck !== undefined) printOrderBook(result, result.orderBookCheck);
      else printCalibration(result);
      if (name !== undefined) console.error(`Wrote the preset "${name}" to ${values.out}`);
    });
}

function printOrderBook({ model, diagnostics, data }: CalibrationResult, check: OrderBookCheck): void {
  const print = (title: string, { columns, rows }: Table): void => {
    console.log(`\n${title}`);
    printTable([[...columns], ...rows.map((row) => row.map(showCell))]);
  };
  printDataSummary(data);
  console.log(check.summary);
  print('The dealer:', trialTable(check, model?.orderBook?.markOutHorizon));
  print('An order kept at each level, before fees:', levelTable(check));
  const sizes = [model?.orderSize, diagnostics?.typicalPosition, model?.inventoryLimit].map((size) =>
    formatNumber(size, 8),
  );
  console.log(`\nThe preset has orders of ${sizes[0]}, a typical position of ${sizes[1]} and a limit of ${sizes[2]}.`);
  printWarnings(diagnostics?.warnings ?? []);
}

function printCalibration({ model, state, venue, diagnostics, data }: CalibrationResult): void {
  const estimates: [string, ParameterEstimate][] = Object.entries(diagnostics?.estimates ?? {});
  printDataSummary(data);
  printTable([
    ['in seconds', 'value', 'standard error'],
    ...estimates.map(([name, { value, standardError, identified }]) => [
      name,
      formatNumber(value, 4),
      identified ? formatNumber(standardError, 2) : 'not identified',
    ]),
  ]);
  console.log();
  printTable(
    Object.entries({
      midPrice: formatNumber(state?.midPrice, 12),
      tickSize: formatNumber(venue?.tickSize, 8),
      orderSize: formatNumber(model?.orderSize, 8),
      typicalPosition: formatNumber(diagnostics?.typicalPosition),
      inventoryLimit: formatNumber(model?.inventoryLimit, 8),
      riskAversion: formatNumber(model?.riskAversion, 4),
      unwindTime: formatNumber(diagnostics?.unwindTime, 3),
    }),
  );
  const fit = diagnostics?.intensityFit;
  const quality = fit?.rSquared === undefined ? '' : `, with R² ${formatNumber(fit.rSquared, 3)}`;
  console.log(`\nA and k fit ${fit?.ordersFitted} of ${diagnostics?.orders} orders (${fit?.method})${quality}.`);
  for (const note of new Set(estimates.map(([, estimate]) => estimate.note))) if (note !== '') console.log(note);
  printWarnings(diagnostics?.warnings ?? []);
}
