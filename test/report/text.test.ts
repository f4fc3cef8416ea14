import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { html } from '../../src/report/html.js';
import { showEstimate, showNumber } from '../../src/report/numbers.js';
import { facts, pageHtml } from '../../src/report/page.js';
import { tableCsv, tableHtml } from '../../src/report/table.js';

const MARKUP = `</title><img src=x onerror="alert('x')">&amp;`;

describe('HTML', () => {
  it('keeps any text as text, in content and in attributes', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'<>&"\'/=; amp#') }), (text) => {
        const { document } = parseHTML(html`<html><p title="${text}">${text}</p></html>`.markup);
        const paragraph = document.querySelector('p');
        expect([paragraph.textContent, paragraph.title, paragraph.children.length]).toEqual([text, text, 0]);
      }),
      { seed: 1 },
    );
  });

  it('nests templates and lists, and drops absent parts but not zero', () => {
    expect(html`<p>${[html`<b>${'<'}</b>`, undefined, false, 0]}</p>`.markup).toBe('<p><b>&lt;</b>0</p>');
  });

  it('escapes every part of a page', () => {
    const body = [tableHtml({ columns: [MARKUP], rows: [[MARKUP]] }, MARKUP), facts({ [MARKUP]: { a: MARKUP } })];
    const { document } = parseHTML(pageHtml({ title: MARKUP, subtitle: MARKUP, body }));
    expect(document.querySelector('img')).toBeNull();
    for (const selector of ['h1', '.subtitle', 'thead th', 'tbody th', '.caption', 'dd']) {
      expect(document.querySelector(selector).textContent).toBe(MARKUP);
    }
  });
});

describe('CSV', () => {
  const cellOf = (cell) => parse(tableCsv({ columns: ['a', 'b'], rows: [[cell, 1]] }))[1][0];

  it.each(['=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', '\r=1', '  =1', '＝1'])('keeps %j from running', (text) => {
    expect(cellOf(text)).toBe(`'${text}`);
  });

  it('guards headings too, and quotes what another separator would split', () => {
    expect(tableCsv({ columns: ['=a'], rows: [['x;=1']] })).toBe(`'=a\n"x;=1"\n`);
  });

  it('writes other cells as they are', () => {
    const cells = [-1.5, -1e-9, 0.1 + 0.2, 0, false, undefined, 'a "b", c\nd'];
    expect(cells.map(cellOf)).toEqual(['-1.5', '-1e-9', '0.30000000000000004', '0', 'false', '', 'a "b", c\nd']);
  });
});

describe('numbers', () => {
  it.each([
    [64.84512, 0.2134, '64.85 ± 0.21'],
    [-0.0001, 0.25, '0.00 ± 0.25'],
    [-63_210, 67_200, '-63000 ± 67000'],
    [1.23456e-9, 2.1e-12, '1.2346e-9 ± 2.1e-12'],
    [3, 0, '3'],
    [3, 1e-16, '3'],
    [undefined, undefined, '–'],
  ])('shows %d ± %d as %s', (value, error, text) => {
    expect(showEstimate(value, error)).toBe(text);
  });

  it('keeps every digit before the point', () => {
    expect([1234567.8, 0.000012345678, 1e12, -0].map((value) => showNumber(value))).toEqual([
      '1234568',
      '1.2346e-5',
      '1e+12',
      '0',
    ]);
  });
});
