import type { FrontierResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import type { Table } from '../table.js';
import { curveRows, distributionColumns, tableOf, venueColumns } from './result-columns.js';

export const FRONTIER_TABLES = ['summary', 'inventory'] as const;

export function frontierTables({
  points,
}: Pick<FrontierResult, 'points'>): Record<(typeof FRONTIER_TABLES)[number], Table> {
  const summary = points.map(({ riskAversion, revenue, inventoryVariance, profit, objective, ...point }) => ({
    riskAversion,
    ...distributionColumns({ revenue }),
    'inventoryVariance.value': inventoryVariance?.value,
    'inventoryVariance.standardError': inventoryVariance?.standardError,
    ...distributionColumns({ profit, objective, finalInventory: point.finalInventory }),
    cappedFraction: point.cappedFraction,
    outOfRangeFraction: point.outOfRangeFraction,
    ...(point.optionInventoryCurve && { nonPositiveFillFraction: point.nonPositiveFillFraction }),
    ...venueColumns(point),
  }));
  const inventory = points.flatMap(({ riskAversion, inventoryCurve, optionInventoryCurve }) =>
    curveRows({ riskAversion }, inventoryCurve, optionInventoryCurve),
  );
  return { summary: tableOf(summary), inventory: tableOf(inventory) };
}
