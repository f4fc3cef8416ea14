import { afterAll } from 'vitest';

// Test files share a process, so a helper's own `afterAll` would serve only the first. This file is run for each.
globalThis.cleanUps ??= [];
afterAll(async () => {
  for (const cleanUp of globalThis.cleanUps.toReversed()) await cleanUp();
});
