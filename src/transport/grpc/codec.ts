import { BinaryWriter } from '@bufbuild/protobuf/wire';
import { type Decoder, decodeProtobuf, malformedMessage } from '../../contract/decode-protobuf.js';
import type { DescMethod } from '../../contract/descriptors.js';
import { JobServiceDefinition } from '../../contract/generated/volquote/v1/job.js';
import { QuoteServiceDefinition } from '../../contract/generated/volquote/v1/quote.js';
import { itemListsOf } from '../../contract/item-list.js';
import { UnreadRequest } from '../../contract/unread-request.js';
import { MAX_REQUEST_VALUES } from '../../contract/value-count.js';
import { bodyTooLarge, isLeftUnread, maxRequestBytes } from '../../runtime/limits.js';
import { decodeAroundItems } from './item-runs.js';

/** Reads and writes the messages of one RPC. */
export interface Codec {
  decode(bytes: Buffer): unknown;
  encode(message: unknown): Buffer;
}

interface GeneratedMethod {
  readonly name: string;
  readonly requestType: Decoder;
  readonly responseType: { encode(message: unknown, writer: BinaryWriter): BinaryWriter };
}

const GENERATED: GeneratedMethod[] = [
  ...Object.values(QuoteServiceDefinition.methods),
  ...Object.values(JobServiceDefinition.methods),
];

/** A new writer grows its buffer several times over one quote, so one that finished a small message is used again. */
let spare: BinaryWriter | undefined;
const LARGEST_SPARE_BYTES = 2 ** 16;

export function codecOf(rpc: DescMethod): Codec {
  const generated = GENERATED.find(({ name }) => name === rpc.name);
  if (generated === undefined) throw new Error(`no code was generated for ${rpc.name}`);
  const limit = maxRequestBytes(rpc.name);
  const itemLists = itemListsOf(rpc.input);
  const decode = (bytes: Uint8Array): unknown => decodeProtobuf(rpc.input, generated.requestType, bytes);
  return {
    decode(bytes) {
      if (bytes.length > limit) throw bodyTooLarge(limit);
      if (isLeftUnread(rpc.name, bytes.length)) return new UnreadRequest('protobuf', bytes);
      if (itemLists.length === 0 || bytes.length <= MAX_REQUEST_VALUES) return decode(bytes);
      try {
        return decodeAroundItems(bytes, itemLists, decode);
      } catch (cause) {
        throw malformedMessage(rpc.input, cause);
      }
    },
    encode(message) {
      const writer = spare ?? new BinaryWriter();
      spare = undefined;
      const bytes = generated.responseType.encode(message, writer).finish();
      if (bytes.length <= LARGEST_SPARE_BYTES) spare = writer;
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    },
  };
}
