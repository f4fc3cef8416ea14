import type { Distribution, InventoryCurve } from '../../contract/generated/volquote/v1/simulation_result.js';
import type { Cell, Table } from '../table.js';

/** One row of a table, by column. */
export type Row = Record<string, Cell>;

/** A table of rows that all have the same columns. `columns` names them when there may be no row. */
export function tableOf(rows: readonly Row[], columns = Object.keys(rows[0] ?? {})): Table {
  return { columns, rows: rows.map((row) => columns.map((name) => row[name])) };
}

/** Three columns for each distribution, named by their paths in the API. */
export function distributionColumns(distributions: Record<string, Distribution | undefined>): Row {
  return Object.fromEntries(
    Object.entries(distributions).flatMap(([name, distribution]) =>
      (['mean', 'std', 'standardError'] as const).map((part) => [`${name}.${part}`, distribution?.[part]]),
    ),
  );
}

/** A row for each time, after the columns of `key`. */
export function curveRows(key: Row, stock: InventoryCurve | undefined, option: InventoryCurve | undefined): Row[] {
  return (stock?.times ?? []).map((time, index) => ({
    ...key,
    time,
    mean: stock?.mean[index],
    std: stock?.std[index],
    ...(option && { 'option.mean': option.mean[index], 'option.std': option.std[index] }),
  }));
}

/** The columns of a run under venue rules, and none for any other. */
export function venueColumns({ fees, withheldFraction }: { fees?: Distribution; withheldFraction?: number }): Row {
  return fees === undefined ? {} : { ...distributionColumns({ fees }), withheldFraction };
}
