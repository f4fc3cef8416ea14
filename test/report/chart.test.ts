import fc from 'fast-check';
import { DOMParser } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { svgFile } from '../../src/report/charts/chart.js';
import { layOutAxis } from '../../src/report/charts/chart-axis.js';
import { pointsOf } from '../../src/report/charts/chart-spec.js';
import { profitChart } from '../../src/report/results/experiment-charts.js';

function draw(series, axes = {}) {
  const svg = svgFile([{ title: 'A <title>', x: { label: 'Time' }, y: { label: 'P & L' }, series, ...axes }]);
  expect(svg).not.toMatch(/NaN|Infinity|undefined/);
  return new DOMParser().parseFromString(svg, 'image/svg+xml');
}

const texts = (document) => [...document.querySelectorAll('text')].map(({ textContent }) => textContent);
const linePath = (document) => document.querySelector('[aria-label="line"] path').getAttribute('d');

describe('charts', () => {
  it('hold their title, axis labels and one legend entry for each label, as text', () => {
    const label = '<script>';
    const document = draw([
      { kind: 'band', label, points: [0, 1].map((x) => ({ x, low: 0, high: 2 })) },
      { kind: 'line', label, points: pointsOf([0, 1], [1, 1]) },
    ]);
    expect(texts(document).filter((text) => /[a-z]/i.test(text))).toEqual(['A <title>', label, 'Time', 'P & L']);
    expect(document.querySelector('script')).toBeNull();
  });

  it('leave a gap where a value is absent', () => {
    const document = draw([{ kind: 'line', points: pointsOf([0, 1, 2, 3, 4], [1, 2, undefined, 2, 1]) }]);
    expect(linePath(document).match(/M/g)).toHaveLength(2);
  });

  it('space decades evenly on a logarithmic axis, and leave out what it cannot show', () => {
    const points = pointsOf([0, 1, 2, 3], [0, 1, 10, 100]);
    const path = linePath(draw([{ kind: 'line', points }], { y: { label: 'y', log: true } }));
    const heights = [...path.matchAll(/,([\d.]+)/g)].map(([, y]) => Number(y));
    expect(heights).toHaveLength(3);
    expect(heights[0] - heights[1]).toBeCloseTo(heights[1] - heights[2], 1);
  });

  it.each([[[]], [[5]], [[0, 0]], [[1, 1 + 1e-15]]])('give the values %j an axis', (values) => {
    const document = draw([{ kind: 'dots', points: pointsOf(values, values) }]);
    expect(document.querySelectorAll('[aria-label="y-axis tick label"] text').length).toBeGreaterThan(1);
  });

  it("leave out a dot's text rather than write it over another", () => {
    const points = Array.from({ length: 9 }, (_, index) => ({ x: 0.5, y: 0.5, text: `dot ${index}` }));
    const document = draw([
      { kind: 'line', points: pointsOf([0, 1], [0, 1]) },
      { kind: 'dots', points },
    ]);
    expect(texts(document).filter((text) => text.startsWith('dot'))).toHaveLength(4);
  });

  it('have distinct tick labels within the axis at any scale', () => {
    const power = fc.integer({ min: -12, max: 12 });
    const size = fc.double({ min: 1, max: 10, noNaN: true });
    fc.assert(
      fc.property(power, size, fc.integer({ min: -8, max: 6 }), size, fc.boolean(), (p, a, q, b, log) => {
        const low = a * 10 ** p;
        const high = low * (1 + b * 10 ** q);
        const { ticks, tickFormat } = layOutAxis(
          { label: '', log },
          [low, high],
          500,
          (length) => 24 + 7 * length,
        ).scale;
        expect(ticks.length).toBeGreaterThan(0);
        expect(new Set(ticks.map(tickFormat)).size).toBe(ticks.length);
        for (const tick of ticks) expect((tick - low) / (high - low)).toSatisfy((at) => at > -1e-6 && at < 1 + 1e-6);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it.each([
    [[0, 2.1e-4], false, ['0.0', '0.5', '1.0', '1.5', '2.0'], 'y, × 10⁻⁴'],
    [[-0.011, 0.011], false, ['-0.010', '-0.005', '0.000', '0.005', '0.010'], 'y'],
    [[0, 2.1e9], false, ['0.0', '0.5', '1.0', '1.5', '2.0'], 'y, × 10⁹'],
    [[1e-6, 1.1e-2], true, ['1e-6', '1e-5', '1e-4', '1e-3', '1e-2'], 'y'],
    [[0.01, 110], true, ['0.01', '0.1', '1', '10', '100'], 'y'],
  ])('write all the ticks from %j one way', (values, log, labels, label) => {
    const axis = layOutAxis({ label: 'y', log }, values, 500, () => 100);
    expect([axis.scale.ticks.map(axis.scale.tickFormat), axis.label]).toEqual([labels, label]);
  });

  it('give a strategy its own colour, wherever it stands', () => {
    const colours = (...labels) => {
      const document = draw(labels.map((label) => ({ kind: 'line', label, points: pointsOf([0, 1], [0, 1]) })));
      return [...document.querySelectorAll('[aria-label="line"]')].map((line) => line.getAttribute('stroke'));
    };
    const all = colours('closed_form', 'asymptotic', 'exact', 'symmetric', 'avellaneda_stoikov', 'inactive');
    expect(new Set(all).size).toBe(6);
    expect(colours('symmetric', 'asymptotic')).toEqual([all[3], all[1]]);
  });

  it('draw profit as a density whose area is the share of paths inside the bins', () => {
    const counts = [0, ...Array.from({ length: 97 }, (_, index) => index + 1), 0];
    const profitHistogram = { start: -3, binWidth: 0.25, counts, below: 200, above: 47 };
    const [{ bins }] = profitChart('', [{ label: 'a', value: { profitHistogram } }]).series;
    expect(bins.reduce((area, { from, to, height }) => area + (to - from) * height, 0)).toBeCloseTo(4753 / 5000, 12);
    expect([bins[0].from, bins.at(-1).to]).toEqual([-2.75, 21.5]);
  });
});
