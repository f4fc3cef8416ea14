import { chartSvg, svgFile } from '../charts/chart.js';
import { type Html, html } from '../html.js';
import { figure, figureGrid, pageHtml, paragraph, section } from '../page.js';
import { tableOf } from '../results/result-columns.js';
import { tableCsv, tableHtml } from '../table.js';
import { type Comparison, comparisonTable } from './comparison.js';
import { PAPER_PATHS, type PaperRuns, REPLICATES, type ReproduceOptions } from './experiments.js';
import { type PaperFigure, paperFigures } from './figures.js';
import { figureFile, INDEX_FILE, tableFile } from './file-names.js';

const COLUMNS: (keyof Comparison)[] = ['strategy', 'statistic', 'paper', 'paperError', 'ours', 'oursError', 'z'];
const TABLE_CAPTIONS = [
  'Without impact, from a flat position. The paper does not state β for its tables; 0.03 is that of its figures.',
  "With impact η = 0.09. The paper's profit leaves out what impact costs the position; profit after impact includes it. The quotes have the term 2Aη²τ of the paper's Appendix C, which its Theorem 2 omits and its spread needs.",
];

function links(...names: string[]): Html {
  return html`${names.map((name) => html` <a href="${name}">${name}</a>`)}`;
}

function figureSection({ charts, caption }: PaperFigure, index: number): Html {
  const figures = charts.map((chart) => figure(chartSvg(chart)));
  return section(
    `Figure ${index + 1}`,
    figures.length > 1 ? figureGrid(figures) : figures,
    html`<p class="caption">${caption}${links(figureFile(index + 1, 'svg'), figureFile(index + 1, 'csv'))}</p>`,
  );
}

function conclusionOf(comparisons: readonly Comparison[]): string {
  const gaps = comparisons.flatMap(({ z }) => (z === undefined ? [] : Math.abs(z)));
  const near = gaps.filter((gap) => gap <= 2).length;
  return `Of the ${gaps.length} numbers in the paper's tables, ${near} lie within two standard errors of ours. The furthest is ${Math.max(...gaps).toFixed(1)} away.`;
}

function indexPage({ paths, seed }: ReproduceOptions, tables: Comparison[][], figures: PaperFigure[]): string {
  const size = PAPER_PATHS.toLocaleString('en');
  return pageHtml({
    title: 'The paper, reproduced',
    subtitle: `Ching, Gu, Siu and Yang, "Trading Strategy with Stochastic Volatility in a Limit Order Book Market". ${paths.toLocaleString('en')} paths of the paper's scheme, seed ${seed}.`,
    conclusion: conclusionOf(tables.flat()),
    body: [
      paragraph(
        `± is one standard error. The paper used ${size} paths, so its error is the scatter of each number over ${REPLICATES} further runs of that size, and ours is that scatter scaled to our paths. z is the paper's number less ours, in standard errors of the difference, with the paper's rounding counted. Chance alone puts one z in twenty beyond ±2.`,
      ),
      tables.map((comparisons, index) =>
        section(
          `Table ${index + 1}`,
          tableHtml(comparisonTable(comparisons)),
          html`<p class="caption">${TABLE_CAPTIONS[index]}${links(tableFile(index + 1))}</p>`,
        ),
      ),
      figures.map(figureSection),
    ],
  });
}

/** The content of each file of a reproduction, by its name. */
export function paperFiles(options: ReproduceOptions, runs: PaperRuns, tables: Comparison[][]): Map<string, string> {
  const figures = paperFigures(runs);
  const files = new Map([[INDEX_FILE, indexPage(options, tables, figures)]]);
  for (const [index, comparisons] of tables.entries()) {
    const rows = comparisons.map((comparison) => ({ ...comparison }));
    files.set(tableFile(index + 1), tableCsv(tableOf(rows, COLUMNS)));
  }
  for (const [index, { charts, data }] of figures.entries()) {
    files.set(figureFile(index + 1, 'svg'), svgFile(charts)).set(figureFile(index + 1, 'csv'), tableCsv(data));
  }
  return files;
}
