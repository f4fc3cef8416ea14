// node time-solves.js FOLDER PRESET FIRST_LIMIT [LIMIT...]
// Times the thread's first exact solve, and then a new one at each limit, through the library that is built in FOLDER.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** A solve is repeated until it has had this many turns or this much time. */
const MOST_ROUNDS = 7;
const MOST_MILLISECONDS = 1500;
const WARMING_MILLISECONDS = 300;
const STATES = 4000;

const [folder, preset, firstLimit, ...limits] = process.argv.slice(2);
const { quote } = await import(pathToFileURL(join(folder, 'dist/index.js')));
const hasOption = preset === 'paper-option';
const START = { midPrice: 100, variance: 4, inventory: 0, time: 0, ...(hasOption && { optionInventory: 0 }) };
let solves = 0;

/** No two models are quite the same, so no table is cached. */
function newModel(inventoryLimit) {
  const riskAversion = 0.1 * (1 + 1e-12 * solves++);
  return { riskAversion, inventoryLimit, ...(hasOption && { option: { inventoryLimit } }) };
}

function timeSolve(model) {
  const start = performance.now();
  quote({ preset, method: 'METHOD_EXACT', model, state: START });
  return performance.now() - start;
}

/** The share of states, spread over the table, whose quote is warned of or refused for its error. */
function flaggedShare(model) {
  let flagged = 0;
  for (let i = 1; i <= STATES; i++) {
    const [a, b, c] = [Math.SQRT2, Math.sqrt(3), Math.sqrt(5)].map((step) => (i * step) % 1);
    const inventory = Math.round((2 * c - 1) * model.inventoryLimit);
    const midPrice = 100 + 6 * Math.sqrt(1 - a) * Math.sin(i);
    const state = { ...START, midPrice, time: a, variance: (hasOption ? 12 : 32) * b * b, inventory };
    try {
      const { warnings } = quote({ preset, method: 'METHOD_EXACT', model, state });
      if (warnings.some(({ reason }) => reason === 'error_above_tolerance')) flagged++;
    } catch (error) {
      if (error.reason !== 'ACCURACY_NOT_REACHED') throw error;
      flagged++;
    }
  }
  return flagged / STATES;
}

// A formula's quote loads all but the solver.
quote({ preset: 'paper', state: { ...START, optionInventory: undefined } });
const first = timeSolve(newModel(Number(firstLimit)));
// The compiler is at work for some solves more.
for (let spent = first; limits.length > 0 && spent < WARMING_MILLISECONDS; )
  spent += timeSolve(newModel(Number(firstLimit)));
const warm = limits.map(Number).map((limit) => {
  const times = [];
  let model;
  for (let spent = 0; times.length < MOST_ROUNDS && spent < MOST_MILLISECONDS; spent += times.at(-1)) {
    model = newModel(limit);
    times.push(timeSolve(model));
  }
  const milliseconds = times.sort((a, b) => a - b)[(times.length - 1) >> 1];
  return { limit, milliseconds, flagged: preset === 'paper' ? undefined : flaggedShare(model) };
});
console.log(JSON.stringify({ first, warm }));
