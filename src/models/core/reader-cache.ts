import type { SolvedTable } from './plan.js';

/** Gives each table one reader, which lives only as long as the table does. */
export function readerCache<Table extends SolvedTable, Reader>(
  create: (table: Table) => Reader,
): (table: SolvedTable) => Reader {
  const readers = new WeakMap<SolvedTable, Reader>();
  return (table) => {
    let reader = readers.get(table);
    if (reader === undefined) {
      reader = create(table as Table);
      readers.set(table, reader);
    }
    return reader;
  };
}
