import type { CalibrationResult } from '../../contract/generated/volquote/v1/calibration.js';
import type { Table } from '../table.js';
import { orderBookTables } from './order-book-section.js';
import { type Row, tableOf } from './result-columns.js';

/** A calibration's tables, for export. */
export function calibrationTables({ diagnostics, orderBookCheck }: CalibrationResult): Record<string, Table> {
  const estimates = Object.entries(diagnostics?.estimates ?? {}).map(([parameter, rest]) => ({ parameter, ...rest }));
  const rowsOf = (points: readonly object[] = []): Row[] => points.map((point) => ({ ...point }));
  const { intensityFit, varianceFit } = diagnostics ?? {};
  return {
    estimates: tableOf(estimates, ['parameter', 'value', 'standardError', 'identified']),
    intensity: tableOf(rowsOf(intensityFit?.curve), ['distance', 'orders', 'observedRate', 'fittedRate']),
    variance: tableOf(rowsOf(varianceFit?.path), ['time', 'variance']),
    signature: tableOf(rowsOf(varianceFit?.signature), ['interval', 'plain', 'corrected']),
    ...(orderBookCheck && orderBookTables(orderBookCheck)),
  };
}
