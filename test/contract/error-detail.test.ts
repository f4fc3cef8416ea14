import { expect, test } from 'vitest';
import { errorDetailOf } from '../../src/contract/error-detail.js';

test.each([
  ['EMFILE', { code: 503, reason: 'OUT_OF_RESOURCES', retryAfterSeconds: 1 }],
  ['ENFILE', { code: 503, reason: 'OUT_OF_RESOURCES', retryAfterSeconds: 1 }],
  ['ENOENT', { code: 500, reason: 'INTERNAL' }],
])('an exception with the code %s gives %j, and keeps its path to itself', (code, expected) => {
  const detail = errorDetailOf(Object.assign(new Error(`${code}: open '/private/path'`), { code }));
  expect(detail).toMatchObject(expected);
  expect(detail.message).not.toContain('/private/path');
});
