import { setTimeout as sleep } from 'node:timers/promises';

/** Rare enough to take nothing from a job that has every core. */
const POLL_MS = 100;

export const START = { midPrice: 100, variance: 4, inventory: 0, time: 0 };

/** Runs a simulation on a service, and gives its first strategy's result with the job's own time from start to end. */
export async function timeSimulation(service, simulation) {
  let job = await service.call('/v1/jobs', { simulation });
  while (job.endTime === undefined) {
    await sleep(POLL_MS);
    job = await service.call(`/v1/jobs/${job.id}`);
  }
  if (job.result === undefined) throw new Error(`the simulation failed: ${JSON.stringify(job.error)}`);
  const seconds = (Date.parse(job.endTime) - Date.parse(job.startTime)) / 1000;
  return { seconds, result: job.result.simulation.strategies[0] };
}

/** Takes the measurements in turn, once for each seed, and keeps the fastest of each with the result of the last seed. */
export async function fastest(seeds, measurements) {
  const best = {};
  for (const seed of seeds) {
    for (const [name, take] of Object.entries(measurements)) {
      const { seconds, result } = await take(seed);
      best[name] = { seconds: Math.min(seconds, best[name]?.seconds ?? Infinity), result };
    }
  }
  return best;
}
