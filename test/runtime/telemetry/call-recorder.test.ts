import { expect, test, vi } from 'vitest';
import { CallRecorder } from '../../../src/runtime/telemetry/call-recorder.js';
import { createLogger } from '../../../src/runtime/telemetry/logger.js';
import { Metrics } from '../../../src/runtime/telemetry/metrics.js';

test('a flood of refusals is counted in full and logged in part', async () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(5000);
  const [lines, metrics] = [[], new Metrics()];
  const recorder = new CallRecorder(
    metrics,
    createLogger('info', { write: (line) => lines.push(JSON.parse(line)) }),
    'GetJob',
    'http',
  );
  const refuse = () => recorder.failed('id', 0, { status: 'UNAVAILABLE', reason: 'OVERLOADED', message: 'busy' });
  for (let call = 0; call < 1000; call++) refuse();
  clock.mockReturnValue(6000);
  refuse();
  clock.mockRestore();
  expect([lines.length, lines.at(-1).unloggedBefore]).toEqual([51, 950]);
  expect(await metrics.scrape()).toContain('status="UNAVAILABLE"} 1001');
});
