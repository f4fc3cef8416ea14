import { packageVersion } from '../package-files.js';
import { type Content, Html, html } from './html.js';
import { PHONE_WIDTH, STACKING_STYLE } from './table.js';

/** A report runs no script and loads nothing. The page says so itself, since it is also read from a file. */
export const REPORT_POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

const STYLE = new Html(`
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --line: #dde2e9; --page: #fff; --note: #fff6e0; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e3e8ef; --soft: #9aa5b4; --line: #303947; --page: #141920; --note: #372e17; }
}
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1120px; margin: 0 auto; padding: 24px 16px 48px; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 36px 0 12px; padding-top: 12px; border-top: 1px solid var(--line); font-size: 19px; }
h3 { margin: 20px 0 0; font-size: 15px; }
.conclusion { margin: 16px 0; font-size: 18px; }
p { max-width: 80ch; }
a { color: inherit; }
.subtitle, .caption, figcaption, footer { color: var(--soft); }
.subtitle { margin-top: 4px; }
.caption, figcaption, footer { margin-top: 6px; font-size: 13px; }
footer { margin-top: 40px; }
.table { margin-top: 12px; overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 12px; border-bottom: 1px solid var(--line); vertical-align: top; }
thead th { border-color: var(--soft); vertical-align: bottom; }
tbody th { font-weight: 500; }
.text { text-align: left; }
.number { text-align: right; }
.notes { margin: 12px 0; padding: 10px 16px 10px 32px; border-radius: 6px; background: var(--note); }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 0 24px; }
figure { margin: 16px 0 8px; }
figure > svg { display: block; max-width: 100%; height: auto; }
.facts { columns: 290px; column-gap: 32px; font-size: 14px; }
.facts div { display: flex; justify-content: space-between; gap: 16px; padding: 3px 0; break-inside: avoid;
  border-bottom: 1px solid var(--line); }
.facts dt { flex: none; max-width: 70%; color: var(--soft); overflow-wrap: anywhere; }
.facts dd { margin: 0; text-align: right; overflow-wrap: anywhere; }
@media (max-width: ${PHONE_WIDTH}px) { th, td { padding: 5px 6px; } }
${STACKING_STYLE}`);

export interface Page {
  readonly title: string;
  readonly subtitle?: string;
  /** What the page found, in a sentence or two. It comes before all else. */
  readonly conclusion?: string;
  readonly body: Content;
}

/** One self-contained HTML document. */
export function pageHtml({ title, subtitle, conclusion, body }: Page): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${REPORT_POLICY}">
<link rel="icon" href="data:,">
<title>${title} · volquote</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${title}</h1>
${subtitle !== undefined && html`<p class="subtitle">${subtitle}</p>`}
${conclusion !== undefined && html`<p class="conclusion">${conclusion}</p>`}
${body}
<footer>volquote ${packageVersion()}</footer>
</main>
</body>
</html>
`.markup;
}

export function section(heading: string, ...content: Content[]): Html {
  return html`<section><h2>${heading}</h2>\n${content}</section>\n`;
}

export function paragraph(text: Content): Html {
  return html`<p>${text}</p>\n`;
}

/** Warnings, in a box. There is no box when there are none. */
export function notes(texts: readonly string[]): Html {
  return html`${texts.length > 0 && html`<ul class="notes">${texts.map((text) => html`<li>${text}</li>`)}</ul>`}`;
}

export function figure(svg: Html, caption?: Content): Html {
  return html`<figure>${svg}${caption !== undefined && html`<figcaption>${caption}</figcaption>`}</figure>\n`;
}

/** Figures two abreast, or one under another on a narrow screen. */
export function figureGrid(...figures: Content[]): Html {
  return html`<div class="figures">${figures}</div>\n`;
}

function leavesOf(value: unknown, path: string): [string, string][] {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null) return [[path, String(value)]];
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object')) {
    return value.length === 0 ? [] : [[path, value.join(', ')]];
  }
  return Object.entries(value).flatMap(([name, item]) => leavesOf(item, path === '' ? name : `${path}.${name}`));
}

/** Every value of a nested object beside its dotted path, such as a job's spec. */
export function facts(values: object): Html {
  const items = leavesOf(values, '').map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  return html`<dl class="facts">${items}</dl>\n`;
}
