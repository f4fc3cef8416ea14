import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { sampleUpload } from '../research/calibration/uploads.js';
import { testServer } from '../support/server.js';

test('an upload that unpacks past the limit fails the job', async () => {
  const { http, close } = await testServer();
  onTestFinished(close);
  const data = sampleUpload();
  const comments = gzipSync(`#${'x'.repeat(1022)}\n`.repeat(1024));
  const packed = Buffer.concat([Buffer.from(data.quotes.content, 'base64'), ...Array(257).fill(comments)]);
  const quotes = { name: 'large.gz', content: packed.toString('base64') };
  const { error } = await http.runJob({ calibration: { data: { ...data, quotes } } });
  expect(error.message).toMatch(/large\.gz.*268435456/);
});
