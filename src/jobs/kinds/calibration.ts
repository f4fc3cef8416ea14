import type { CalibrationRequest, CalibrationResult } from '../../contract/generated/volquote/v1/calibration.js';
import { calibrationResult } from '../../requests/calibration-result.js';
import { checkSizing } from '../../research/calibration/position-sizing.js';
import type { JobKind } from '../job-kind.js';
import { checkWithin } from './experiment.js';
import { checkUpload, readUpload, withoutContent } from './uploaded-data.js';

const PREFIX = 'calibration.';
const READING_SHARE = 0.8;

/** One task, which is the request itself. */
export const calibrationKind: JobKind<CalibrationRequest, CalibrationResult, CalibrationRequest, CalibrationResult> = {
  resolve(request) {
    checkUpload(request, PREFIX);
    checkWithin(PREFIX, () => checkSizing(request));
    return request;
  },

  hasUpload: true,
  echo: withoutContent,
  run: async (resolved, execute) => (await execute([resolved], 1))[0],

  async runTask(request, onProgress) {
    return calibrationResult(await readUpload(request, (fraction) => onProgress(READING_SHARE * fraction)), request);
  },
};
