import type { QuotePortfolioRequest } from '../../contract/generated/volquote/v1/portfolio.js';
import type { QuotePortfolioResponse } from '../../contract/generated/volquote/v1/quote.js';
import {
  chainNotes,
  chainView,
  riskSentence,
  riskView,
  type Smile,
  smilesOf,
} from '../../report/portfolio/chain-view.js';
import { type Api, failureOf } from '../api.js';
import { byId, element, table } from '../dom.js';
import { exampleChain } from './example-chain.js';
import { smileChart, smileLegend } from './smile-chart.js';

const PATH = 'v1/quotes:portfolio';
const REST_MS = 40;
const MAX_SMILES = 12;
const MAX_ROWS = 1000;
const MAX_NOTES = 10;
/** The cells before these are the name and the position, which stay in place so that typing goes on. */
const FIRST_ANSWER_COLUMN = 2;

/** The chain view: smiles with our bid and ask around them, asked for again whenever a position is edited. */
export class ChainPanel {
  private request = exampleChain();
  private round = new AbortController();
  private smiles: Smile[] = [];
  /** Whether the table and the inputs belong to this request. */
  private isLaidOut = false;
  private readonly text = byId<HTMLTextAreaElement>('chain-request');

  constructor(private readonly api: Api) {
    byId('chain-legend').append(...smileLegend());
    byId('chain-load').addEventListener('click', () => this.load());
    byId('chain-flatten').addEventListener('click', () => {
      if (!this.isLaidOut) return;
      for (const instrument of this.request.instruments) instrument.inventory = 0;
      this.isLaidOut = false;
      this.refresh();
    });
    addEventListener('resize', () => this.showSmiles());
  }

  refresh(): void {
    this.round.abort();
    this.round = new AbortController();
    const { signal } = this.round;
    byId('chain').setAttribute('aria-busy', 'true');
    setTimeout(() => signal.aborted || this.ask(this.request, signal), REST_MS);
  }

  private load(): void {
    try {
      const request = camelCased(JSON.parse(this.text.value)) as QuotePortfolioRequest;
      this.round.abort();
      this.round = new AbortController();
      void this.ask(request, this.round.signal);
    } catch (error) {
      byId('chain-request-error').textContent = `This is not JSON: ${(error as Error).message}`;
    }
  }

  /** A pasted request replaces the one on show only once the service has taken it. */
  private async ask(request: QuotePortfolioRequest, signal: AbortSignal): Promise<void> {
    const isPasted = request !== this.request;
    let message = '';
    try {
      const response = await this.api.json<QuotePortfolioResponse>(PATH, request, signal);
      if (signal.aborted) return;
      if (isPasted) [this.request, this.isLaidOut] = [{ ...request, instruments: request.instruments ?? [] }, false];
      this.show(response);
    } catch (error) {
      if (signal.aborted) return;
      message = failureOf(error).message;
    }
    byId(isPasted ? 'chain-request-error' : 'chain-error').textContent = message;
    if (message === '') byId('chain-error').textContent = '';
    // Quotes that no longer answer the inputs must not look current.
    byId('chain').classList.toggle('stale', byId('chain-error').textContent !== '');
    byId('chain').setAttribute('aria-busy', 'false');
  }

  private show(response: QuotePortfolioResponse): void {
    const { request } = this;
    const { columns, rows } = chainView(request, response);
    if (!this.isLaidOut) this.layOut(columns, rows.slice(0, MAX_ROWS));
    for (const [index, row] of byId('chain-table').querySelectorAll('tbody tr').entries()) {
      for (let column = FIRST_ANSWER_COLUMN; column < columns.length; column++) {
        row.children[column].textContent = rows[index][column];
      }
    }
    const risk = riskView(response);
    byId('chain-risk').replaceChildren(table(risk.columns, risk.rows));
    byId('chain-risk-sentence').textContent = riskSentence(response);
    const smiles = smilesOf(request, response);
    const notes = chainNotes(response);
    byId('chain-notes').textContent = [
      ...(rows.length > MAX_ROWS ? [`The table has the first ${MAX_ROWS} of ${rows.length} instruments`] : []),
      ...(smiles.length > MAX_SMILES ? [`The charts are the first ${MAX_SMILES} of ${smiles.length} smiles`] : []),
      ...notes.slice(0, MAX_NOTES),
      ...(notes.length > MAX_NOTES ? [`${notes.length - MAX_NOTES} more notes`] : []),
    ].join(' · ');
    this.smiles = smiles.slice(0, MAX_SMILES);
    this.showSmiles();
    this.text.value = JSON.stringify(request, null, 1);
    byId('chain-curl').textContent = this.api.curl(PATH, request);
  }

  private layOut(columns: string[], rows: string[][]): void {
    const { request } = this;
    const cells = rows.map(([name, , ...answers], index) => {
      const position = this.numberInput(request.instruments[index], 'inventory', '0');
      position.ariaLabel = `Position in ${name}`;
      return [name, position, ...answers];
    });
    byId('chain-table').replaceChildren(table(columns, cells));
    const field = (label: string, input: HTMLElement, className = 'field'): HTMLElement =>
      element('label', { className }, element('span', { className: 'hint' }, label), input);
    const hedges = request.underlyings.flatMap((underlying) => {
      if (underlying.volOfVariance === undefined) return [];
      const box = element('input', { type: 'checkbox', checked: underlying.deltaHedged ?? false });
      box.addEventListener('input', () => {
        underlying.deltaHedged = box.checked;
        this.refresh();
      });
      return field(`${underlying.id} is delta-hedged`, box, 'switch');
    });
    byId('chain-fields').replaceChildren(
      field('Risk aversion γ', this.numberInput(request, 'riskAversion', '')),
      field('Horizon in seconds', this.numberInput(request, 'horizonSeconds', 'open-ended')),
      ...hedges,
    );
    this.isLaidOut = true;
  }

  /** An empty input leaves the field out. */
  private numberInput<Name extends string>(
    owner: { [Key in Name]?: number },
    name: Name,
    placeholder: string,
  ): HTMLInputElement {
    const input = element('input', { type: 'number', step: 'any', placeholder, value: String(owner[name] ?? '') });
    input.addEventListener('input', () => {
      input.ariaInvalid = String(input.validity.badInput);
      if (input.validity.badInput) return;
      owner[name] = input.value === '' ? undefined : input.valueAsNumber;
      this.refresh();
    });
    return input;
  }

  private showSmiles(): void {
    const charts = byId('chain-smiles');
    if (charts.clientWidth === 0) return;
    const cells = this.smiles.map(({ title }) => element('div', {}, element('h3', {}, title)));
    // The cells are measured while empty, so the height is held or the page would jump.
    charts.style.minHeight = `${charts.offsetHeight}px`;
    charts.replaceChildren(...cells);
    for (const [index, smile] of this.smiles.entries())
      cells[index].append(smileChart(smile, cells[index].clientWidth));
    charts.style.minHeight = '';
  }
}

/** The service also takes snake_case names, but the view reads the request by its usual ones. */
function camelCased(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(camelCased);
  if (typeof value !== 'object' || value === null) return value;
  const rename = (name: string): string => name.replace(/(?<=[a-z])_([a-z])/g, (_, letter) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [rename(name), camelCased(item)]));
}
