const FIGURE_COUNT = 11;

export function figureFile(number: number, extension: 'svg' | 'csv'): string {
  return `figure-${String(number).padStart(2, '0')}.${extension}`;
}

export function tableFile(number: number): string {
  return `table-${number}.csv`;
}

export const INDEX_FILE = 'index.html';

/** Every file of a reproduction. */
export const PAPER_FILES: readonly string[] = [
  INDEX_FILE,
  tableFile(1),
  tableFile(2),
  ...Array.from({ length: FIGURE_COUNT }, (_, index) => [
    figureFile(index + 1, 'svg'),
    figureFile(index + 1, 'csv'),
  ]).flat(),
];
