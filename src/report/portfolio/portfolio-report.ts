import type { QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import { chartSvg } from '../charts/chart.js';
import type { Chart, Series } from '../charts/chart-spec.js';
import { facts, figure, figureGrid, notes, pageHtml, paragraph, section } from '../page.js';
import { tableHtml } from '../table.js';
import { chainNotes, chainView, riskSentence, riskView, SMILE_COLORS, type Smile, smilesOf } from './chain-view.js';

const MAX_SMILES = 24;
const MAX_NOTES = 50;
const MAX_TITLE = 56;
const RISK_CAPTION =
  'Delta and the hedges are in units of the underlying, and vega is in money per 1.00 of volatility. The least-variance hedge is what to buy beyond the positions and the assumed hedge.';

function smileChart({ title, points }: Smile): Chart {
  const series = (['mid', 'ask', 'bid'] as const).flatMap((label): Series[] => {
    const line = points.map((point) => ({ x: point.strike, y: point[label] }));
    const color = SMILE_COLORS[label];
    return [
      { kind: 'line', label, color, points: line, dashed: label === 'mid' },
      { kind: 'dots', label, color, points: label === 'mid' && points.length > 1 ? [] : line },
    ];
  });
  const shortTitle = title.length > MAX_TITLE ? `…${title.slice(-MAX_TITLE)}` : title;
  return { title: shortTitle, x: { label: 'Strike' }, y: { label: 'Implied volatility (%)' }, series };
}

export function portfolioReport(request: QuotePortfolioRequest, response: QuotePortfolioResponse): string {
  const { instruments, underlyings, correlations: _, ...settings } = request;
  const smiles = smilesOf(request, response);
  const remarks = chainNotes(response);
  if (remarks.length > MAX_NOTES) {
    remarks.splice(MAX_NOTES, Infinity, `${remarks.length - MAX_NOTES} more notes are in the output of --csv.`);
  }
  const quoted = response.results.filter(({ quote }) => quote !== undefined).length;
  return pageHtml({
    title: 'Portfolio quotes',
    subtitle: `${quoted} of ${instruments.length} instruments quoted`,
    conclusion: riskSentence(response),
    body: [
      notes(remarks),
      section('Risk', tableHtml(riskView(response), RISK_CAPTION)),
      smiles.length > 0 &&
        section(
          'Smiles',
          smiles.length > MAX_SMILES && paragraph(`These are the first ${MAX_SMILES} of ${smiles.length}.`),
          figureGrid(smiles.slice(0, MAX_SMILES).map((smile) => figure(chartSvg(smileChart(smile))))),
        ),
      section(
        'Quotes',
        tableHtml(chainView(request, response), 'Prices and Greeks are per unit, before the multiplier.'),
      ),
      section('Request', facts({ ...settings, underlyings })),
    ],
  });
}
