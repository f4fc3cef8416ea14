import { expect, test } from 'vitest';
import { errorDetailOf } from '../../../src/contract/error-detail.js';
import { ErrorDetail } from '../../../src/contract/generated/volquote/v1/error.js';
import { fieldError } from '../../../src/errors.js';
import { statusOf } from '../../../src/transport/grpc/errors.js';

test.each(['is not a known field', 'got "漢字漢字漢字漢字漢字漢字"'])(
  'trailers stay under 8 KiB when 100 fields say: %s',
  (description) => {
    const violations = Array.from({ length: 100 }, (_, i) => ({ field: `field${i}`, description }));
    const { details, metadata } = statusOf(errorDetailOf(fieldError(violations)), 'x'.repeat(128));
    const headers = Object.entries({ ...metadata.toHttp2Headers(), 'grpc-message': encodeURI(details) });
    // HTTP/2 counts 32 bytes more for each header.
    expect(headers.reduce((sum, [name, value]) => sum + name.length + String(value).length + 32, 0)).toBeLessThan(8000);
    expect(details).toMatch(/^field0 .*field9 .*…$/);
    expect(metadata.get('grpc-status-details-bin')[0].includes('google.rpc.BadRequest')).toBe(true);
  },
);

test('one long description is cut, and leaves room for the message and its field', () => {
  const violation = { field: 'preset', description: `must be one of ${'a-name, '.repeat(1000)}` };
  const { details, metadata } = statusOf(errorDetailOf(fieldError([violation])), 'x');
  expect(details).toMatch(/^preset must be one of (a-name, ){100}.*…$/);
  const { fieldViolations } = ErrorDetail.decode(metadata.get('volquote-error-bin')[0]);
  expect(fieldViolations).toEqual([{ field: 'preset', description: expect.stringMatching(/^must be one of .*…$/) }]);
});
