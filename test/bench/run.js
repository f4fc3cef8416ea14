// npm run bench [-- TOPIC ... [--FLAG ...]]. Each topic runs in a process of its own, and compares what it measures within that run.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Unavailable } from './support/released.js';

/** Too long to run unless it is named. */
const ON_REQUEST = ['soak'];

const topics = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.js') && file !== 'run.js')
  .map((file) => file.slice(0, -3));
const flags = process.argv.slice(2).filter((word) => word.startsWith('--'));
const named = process.argv.slice(2).filter((word) => !flags.includes(word));
const asked = named.length > 0 ? named : topics.filter((topic) => !ON_REQUEST.includes(topic));
const unknown = asked.filter((topic) => !topics.includes(topic));
if (unknown.length > 0) {
  console.error(`There is no topic ${unknown.join(', ')}. The topics are ${topics.join(', ')}.`);
  process.exit(2);
}

if (asked.length === 1) {
  const rows = await import(`./${asked[0]}.js`)
    .then((topic) => topic.default(flags))
    .catch((error) => {
      if (!(error instanceof Unavailable)) throw error;
      console.error(`\n${asked[0]} cannot run: ${error.message}`);
      process.exit(1);
    });
  console.log(`\n${asked[0]} (${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version})`);
  const width = Math.max(...rows.map(({ name }) => name.length));
  for (const { name, value, unit, target, met } of rows) {
    const shown = typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(5)) : value;
    const verdict = target === undefined ? '' : `  ${met ? 'met' : 'MISSED'}: ${target}`;
    console.log(`  ${name.padEnd(width)}  ${String(shown).padStart(10)} ${unit}${verdict}`);
  }
  process.exitCode = rows.some(({ met }) => met === false) ? 1 : 0;
} else {
  const failed = asked.filter(
    (topic) => spawnSync(process.execPath, [import.meta.filename, topic, ...flags], { stdio: 'inherit' }).status !== 0,
  );
  if (failed.length > 0) console.log(`\nMissed a target or failed: ${failed.join(', ')}`);
  process.exitCode = failed.length > 0 ? 1 : 0;
}
