import { expect, test } from 'vitest';
import { conclude } from '../../../../src/research/calibration/order-book/verdict.js';

const TRIAL = {
  latency: 0.01,
  fee: 0.001,
  edge: 300,
  edgeStandardError: 100,
  laterEdge: 0,
  laterEdgeStandardError: 200,
  fills: 500,
  volume: 50_000,
};
const LEVELS = [
  { obtainedMarkOut: -0.004, markOutStandardError: 0.001 },
  { obtainedMarkOut: 0.002, markOutStandardError: 0.02 },
];

function concluded(changes, seconds = 23_400) {
  const result = { ...TRIAL, ...changes };
  return conclude({ result, byFee: [result] }, LEVELS, 10, seconds);
}

test.each([
  [{}, 'profitable', 'over 99%'],
  [{ edge: 100 }, 'unclear', 'about 84%'],
  [{ edge: -300 }, 'unprofitable', 'under 1%'],
  [{ laterEdge: -500 }, 'unclear', 'turns into a loss later'],
  [{ fills: 60 }, 'unclear', 'too little to judge by'],
  [{ fills: 3 }, 'no_edge', 'break even at a rebate of 0.004'],
])('a trial with %o is %s', (changes, verdict, words) => {
  expect(concluded(changes)).toMatchObject({ verdict, summary: expect.stringContaining(words) });
});

test('under an hour of trading is never called profitable', () => {
  expect(concluded({ edge: 1e6 }, 3000).verdict).toBe('unclear');
});

test('the break-even fee is the fee paid and what was left on each unit', () => {
  expect(concluded({}).breakEvenFee).toBeCloseTo(0.001 + 300 / 50_000, 12);
});
