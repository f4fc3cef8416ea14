import { checkJobRequest, resolveJob } from '../../../src/jobs/resolve-job.js';
import { runJob } from '../../../src/jobs/run-job.js';
import { decodeInput, encodeInput } from '../../../src/jobs/stored-job.js';
import { Presets } from '../../../src/requests/presets/presets.js';
import { executeHere } from '../../../src/research/simulation/run.js';

/** A job's spec, with its defaults filled in. */
export function resolved(request, { presets = [], maxPathSteps = 1e11 } = {}) {
  const environment = { presets: new Presets(presets), limits: { maxPathSteps } };
  return resolveJob(checkJobRequest(structuredClone(request), environment), environment);
}

/** Runs a simulation or a frontier on this thread, from its input as a store would keep it. */
export async function runHere(request, options?) {
  const { kind, input, spec } = resolved(request, options);
  const result = await runJob(kind, decodeInput(encodeInput(input)), executeHere);
  return { spec: spec[kind], ...result[kind] };
}
