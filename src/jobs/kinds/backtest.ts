import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { backtestResult, resolveBacktest } from '../../requests/backtest-request.js';
import type { JobKind } from '../job-kind.js';
import { checkWithin } from './experiment.js';
import { checkUpload, readUpload, withoutContent } from './uploaded-data.js';

const PREFIX = 'backtest.';
const READING_SHARE = 0.5;

/** One task, which is the resolved request: every strategy shares one reading of the files. */
export const backtestKind: JobKind<BacktestRequest, BacktestResult, BacktestRequest, BacktestResult> = {
  resolve(request, { presets }) {
    checkUpload(request, PREFIX);
    let resolved = request;
    checkWithin(PREFIX, () => {
      resolved = resolveBacktest(request, presets);
    });
    return resolved;
  },

  hasUpload: true,
  echo: withoutContent,
  run: async (resolved, execute) => (await execute([resolved], 1))[0],

  async runTask(request, onProgress) {
    const data = await readUpload(request, (fraction) => onProgress(READING_SHARE * fraction));
    return backtestResult(data, request, (fraction) => onProgress(READING_SHARE + (1 - READING_SHARE) * fraction));
  },
};
