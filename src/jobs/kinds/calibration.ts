import type { CalibrationRequest, CalibrationResult } from '../../contract/generated/volquote/v1/calibration.js';
import { calibrationResult, checkCalibration } from '../../requests/calibration-result.js';
import type { JobKind } from '../job-kind.js';
import { checkWithin } from './experiment.js';
import { checkUpload, readUpload, withoutContent } from './uploaded-data.js';

const PREFIX = 'calibration.';
const READING_SHARE = 0.8;
const ORDER_BOOK_READING_SHARE = 0.2;

/** One task, which is the request itself. */
export const calibrationKind: JobKind<CalibrationRequest, CalibrationResult, CalibrationRequest, CalibrationResult> = {
  resolve(request) {
    checkUpload(request, PREFIX);
    checkWithin(PREFIX, () => checkCalibration(request));
    return request;
  },

  hasUpload: true,
  echo: withoutContent,
  run: async (resolved, execute) => (await execute([resolved], 1))[0],

  async runTask(request, onProgress) {
    const reading = request.variant === 'VARIANT_ORDER_BOOK' ? ORDER_BOOK_READING_SHARE : READING_SHARE;
    const data = await readUpload(request, (fraction) => onProgress(reading * fraction));
    return calibrationResult(data, request, (fraction) => onProgress(reading + (1 - reading) * fraction));
  },
};
