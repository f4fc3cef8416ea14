import type { DataSummary, FileSummary } from '../../contract/generated/volquote/v1/market_data.js';
import type { Axis } from '../charts/chart-spec.js';
import { type Html, html } from '../html.js';
import { showNumber } from '../numbers.js';
import { facts, section } from '../page.js';
import { tableHtml } from '../table.js';

const TIME_UNITS = [
  { name: 'hours', seconds: 3600 },
  { name: 'minutes', seconds: 60 },
];
const SECONDS = { name: 'seconds', seconds: 1 };

/** The largest unit that the data hold three of. */
function timeUnitOf(data: DataSummary | undefined): typeof SECONDS {
  return TIME_UNITS.find(({ seconds }) => (data?.tradingSeconds ?? 0) >= 3 * seconds) ?? SECONDS;
}

/** The axis of trading time, and how to place seconds on it. */
export function tradingTimeAxis(data: DataSummary | undefined): {
  axis: Axis;
  unit: string;
  place: (seconds: number) => number;
} {
  const unit = timeUnitOf(data);
  return {
    axis: { label: `Trading time (${unit.name})`, zero: true },
    unit: unit.name,
    place: (seconds) => seconds / unit.seconds,
  };
}

export function describeData(data: DataSummary | undefined): string {
  const unit = timeUnitOf(data);
  const length = `${showNumber((data?.tradingSeconds ?? 0) / unit.seconds, 3)} ${unit.name} of trading`;
  const start = data?.origin === 'midnight' ? '' : ` from ${data?.origin}`;
  return `${data?.symbol ?? data?.tradeFile?.name}, ${length}${start}`;
}

/** `facts`, with estimates cut to a length that fits a line. */
export function roundedFacts(values: object): Html {
  const text = JSON.stringify(values, (_, value) =>
    typeof value === 'number' ? Number(value.toPrecision(10)) : value,
  );
  return facts(JSON.parse(text));
}

/** What became of each file's rows. */
export function dataSection(data: DataSummary | undefined): Html {
  const files = [data?.tradeFile, data?.quoteFile].flatMap((file) => file ?? []);
  return section('Data', files.map(fileAccount));
}

function fileAccount({ name, rowsUsed, leftOut, notes }: FileSummary): Html {
  const rows = [
    ['used', String(rowsUsed), ''],
    ...leftOut.map(({ cause, rows, firstLine }) => [cause.replaceAll('_', ' '), String(rows), String(firstLine)]),
  ];
  const table = tableHtml({ columns: ['Used, or why not', 'Rows', 'First line'], rows }, notes.join(' ') || undefined);
  return html`<h3>${name}</h3>\n${table}`;
}
