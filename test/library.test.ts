import { expect, test } from 'vitest';
import * as volquote from '../src/index.js';
import { QUOTE, STATE, simulationJob } from './support/api.js';
import { tempFile } from './support/files.js';

const { createEngine, priceOption, quote, runJob, VolquoteError } = volquote;

test('exports only its documented names', () => {
  expect(Object.keys(volquote).sort()).toEqual([
    'VolquoteError',
    'createEngine',
    'followMarket',
    'priceOption',
    'quote',
    'quotePortfolio',
    'runJob',
  ]);
});

test('quotes a frozen request without changing it', () => {
  const request = Object.freeze({ ...QUOTE, method: 'exact', state: { ...STATE, inventory: 6 } });
  expect(quote(request).stock.ask.distance).toBeCloseTo(0.39, 2);
  expect(request.method).toBe('exact');
});

test('prices an option', () => {
  expect(priceOption({ preset: 'paper-option', state: STATE }).price).toBeCloseTo(0.79607758, 7);
});

test('throws the errors of the API', () => {
  const bad = () => quote({ ...QUOTE, model: { arrivalDecay: 0 } });
  expect(bad).toThrow(VolquoteError);
  expect(bad).toThrow('model.arrivalDecay must be greater than 0, got 0');
});

test('runs a job', async () => {
  const { result, spec } = await runJob(simulationJob({ paths: 4000, steps: 200 }));
  expect(spec.simulation.model.arrivalRate).toBe(140);
  expect(Math.abs(result.simulation.strategies[0].profit.mean - 64.845)).toBeLessThan(0.5);
  await expect(runJob({})).rejects.toThrow('must have one of');
});

test('an engine takes a preset file, and hands out copies', () => {
  const engine = createEngine({ presetFile: tempFile('p.yaml', 'paper: {model: {riskAversion: 1}}') });
  expect(() => engine.quote(QUOTE)).toThrow('model.arrivalRate is required');
  engine.listPresets()[1].model.arrivalRate = 1;
  expect(engine.listPresets()[1].model.arrivalRate).toBe(140);
});
