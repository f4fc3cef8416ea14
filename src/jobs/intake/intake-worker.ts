import { decodeProtobuf } from '../../contract/decode-protobuf.js';
import { messageNamed } from '../../contract/descriptors.js';
import { CreateJobRequest } from '../../contract/generated/volquote/v1/job.js';
import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { parseJson } from '../../contract/json/parse.js';
import type { UnreadRequest } from '../../contract/unread-request.js';
import { Presets } from '../../requests/presets/presets.js';
import type { JobEnvironment } from '../job-kind.js';
import { type PreparedJob, prepareJob } from './prepare-job.js';

export interface IntakeTask {
  readonly request: UnreadRequest;
  readonly presets: readonly Preset[];
  readonly limits: JobEnvironment['limits'];
}

function read({ encoding, bytes }: UnreadRequest): unknown {
  if (encoding === 'json') return parseJson(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  return decodeProtobuf(messageNamed('CreateJobRequest'), CreateJobRequest, bytes);
}

export default function prepareOnThread({ request, presets, limits }: IntakeTask): Promise<PreparedJob> {
  return prepareJob(read(request), { presets: new Presets(presets), limits });
}
