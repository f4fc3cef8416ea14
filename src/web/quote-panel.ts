import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { BatchGetQuotesResponse, LegQuote, Quote } from '../contract/generated/volquote/v1/quote.js';
import { type Api, type Failure, failureOf } from './api.js';
import { byId, element, shortName, table } from './dom.js';
import { type Json, showViolations } from './field.js';
import { legend, METHODS, type Method, quoteChart, swatch, sweepOf } from './quote-chart.js';
import type { Leg, SetupPanel } from './setup-panel.js';

/** How long the inputs must rest before a call. Each new parameter set costs the exact method a solve. */
const REST_MS: Record<Method, number> = { closed_form: 40, asymptotic: 40, exact: 250 };
const LEAST_DECIMALS = 2;
const MAX_DECIMALS = 20;

/** One method's answer: the quote at the state, then each leg's sweep. */
interface Answer {
  readonly quote?: Quote;
  readonly failure?: Failure;
  /** Why the method was not asked. */
  readonly note?: string;
  readonly sweeps: readonly (Quote | undefined)[][];
}

const NEEDS_HORIZON: Answer = { note: 'Needs a horizon; this model is open-ended.', sweeps: [] };

/** Bid, ask and spread, with the decimals that show the spread to four digits, or the fewer of a tick. */
function priceCells({ bid, ask, spread }: Partial<LegQuote> = {}): string[] {
  const scale = Math.abs(spread ?? bid?.distance ?? ask?.distance ?? 1) || 1;
  let decimals = Math.min(MAX_DECIMALS, Math.max(0, 3 - Math.floor(Math.log10(scale))));
  const prices = [bid?.price, ask?.price, spread];
  const fit = (places: number): boolean => prices.every((price = 0) => Number(price.toFixed(places)) === price);
  while (decimals > LEAST_DECIMALS && fit(decimals - 1)) decimals--;
  return prices.map((price) => price?.toFixed(decimals) ?? '–');
}

/** The three methods' quotes, as a table at the state and as charts against inventory. */
export class QuotePanel {
  private readonly curlMethod = byId<HTMLSelectElement>('curl-method');
  private readonly charts = byId('charts');
  /** Aborting it drops every answer to the inputs as they were. */
  private round = new AbortController();
  private answers = new Map<Method, Answer>();
  private legs: Leg[] = [];
  private preset: Preset | undefined = undefined;

  constructor(
    private readonly api: Api,
    private readonly setup: SetupPanel,
  ) {
    this.curlMethod.append(...METHODS.map((method) => new Option(method)));
    this.curlMethod.addEventListener('input', () => this.showCurl());
    byId('legend').append(...legend());
    addEventListener('resize', () => this.showCharts());
  }

  /** Asks again. What is on show stays until the first new answer, so that dragging does not flicker. */
  refresh(): void {
    this.round.abort();
    this.round = new AbortController();
    const { signal } = this.round;
    const [request, legs, answers] = [this.setup.request(), this.setup.legs(), new Map<Method, Answer>()];
    byId('quotes').setAttribute('aria-busy', 'true');
    if (this.preset !== this.setup.preset) {
      this.preset = this.setup.preset;
      const usual = this.setup.isOpenEnded ? 'METHOD_ASYMPTOTIC' : 'METHOD_CLOSED_FORM';
      this.curlMethod.value = shortName(this.preset.method ?? usual);
    }
    this.showCurl();
    for (const method of METHODS) {
      setTimeout(async () => {
        if (signal.aborted) return;
        const needsHorizon = method === 'closed_form' && this.setup.isOpenEnded;
        answers.set(method, needsHorizon ? NEEDS_HORIZON : await this.ask({ ...request, method }, legs, signal));
        if (signal.aborted) return;
        [this.answers, this.legs] = [answers, legs];
        this.show();
      }, REST_MS[method]);
    }
  }

  private async ask(request: Json, legs: readonly Leg[], signal: AbortSignal): Promise<Answer> {
    const sweeps = legs.map((leg) =>
      sweepOf(leg).map((position) => ({ ...request, state: { ...(request.state as Json), [leg.field]: position } })),
    );
    try {
      const requests = [request, ...sweeps.flat()];
      const { results } = await this.api.json<BatchGetQuotesResponse>('v1/quotes:batch', { requests }, signal);
      const [{ quote, error }, ...rest] = results;
      const quotes = rest.map((result) => result.quote);
      return { quote, failure: error, sweeps: sweeps.map(({ length }) => quotes.splice(0, length)) };
    } catch (error) {
      return { failure: failureOf(error), sweeps: [] };
    }
  }

  private show(): void {
    const answers = [...this.answers.values()];
    const columns = this.legs.flatMap(({ name }) =>
      name === 'stock' ? ['Bid', 'Ask', 'Spread'] : ['Option bid', 'Option ask', 'Spread'],
    );
    const rows = METHODS.map((method) => [swatch(method), ...this.cells(this.answers.get(method), columns.length)]);
    byId('quote-table').replaceChildren(table(['Method', ...columns], rows));
    this.showNotes();
    showViolations(
      this.setup.fields,
      answers.flatMap(({ failure }) => failure?.fieldViolations ?? []),
    );
    this.showCharts();
    byId('quotes').setAttribute('aria-busy', String(answers.length < METHODS.length));
  }

  /** Each warning and withheld side once, after the methods that gave it. */
  private showNotes(): void {
    const methodsOf = new Map<string, Set<Method>>();
    for (const method of METHODS) {
      const { warnings = [], stock, option } = this.answers.get(method)?.quote ?? {};
      for (const { message } of [...warnings, ...(stock?.withheld ?? []), ...(option?.withheld ?? [])]) {
        methodsOf.set(message, (methodsOf.get(message) ?? new Set()).add(method));
      }
    }
    const notes = [...methodsOf].map(([message, methods]) => `${[...methods].join(', ')}: ${message}.`);
    byId('quote-notes').replaceChildren(...notes.map((note) => element('p', { className: 'hint' }, note)));
  }

  private cells(answer: Answer | undefined, colSpan: number): (Node | string)[] {
    if (answer === undefined) return [element('td', { colSpan, className: 'hint' }, 'Solving…')];
    if (answer.note) return [element('td', { colSpan, className: 'hint' }, answer.note)];
    if (answer.failure) return [element('td', { colSpan, className: 'error' }, answer.failure.message)];
    return this.legs.flatMap(({ name }) => priceCells(answer.quote?.[name]));
  }

  private showCharts(): void {
    const cells = this.legs.map(() => element('div'));
    const drawn = METHODS.flatMap((method) => {
      const answer = this.answers.get(method);
      return answer?.quote ? [{ method, sweeps: answer.sweeps }] : [];
    });
    // The cells are measured while empty, so the height is held or the page would jump.
    this.charts.style.minHeight = `${this.charts.offsetHeight}px`;
    this.charts.replaceChildren(...(drawn.length > 0 ? cells : []));
    for (const [index, leg] of this.legs.entries()) {
      const curves = drawn.map(({ method, sweeps }) => ({ method, quotes: sweeps[index] }));
      if (curves.length > 0) cells[index].append(quoteChart(leg, curves, cells[index].clientWidth));
    }
    if (drawn.length > 0) this.charts.style.minHeight = '';
  }

  private showCurl(): void {
    const request = { ...this.setup.request(), method: this.curlMethod.value };
    byId('quote-curl').textContent = this.api.curl('v1/quotes', request);
  }
}
