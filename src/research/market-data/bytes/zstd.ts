import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';

// fzstd trusts a frame's header, returns all the output of its input at once, and skips the checksum. So the frames
// are walked here (RFC 8878), and it is handed one block at a time.

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
/** The `zstd` command refuses larger windows too, unless it is told otherwise. */
const LARGEST_WINDOW = 2 ** 27;
const LARGEST_BLOCK = 2 ** 17;
const REPEATED_BYTE = 1;
/** fzstd moves its whole window for each block, so tiny blocks in a large window would take for ever. */
const FREE_MOVED_BYTES = 2 ** 33;
const MOVED_PER_OUTPUT_BYTE = 4096;

/** Hands out a stream's bytes in the lengths asked for. */
class ByteQueue {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  async has(length: number): Promise<boolean> {
    while (this.held.length < length) {
      const next = await this.chunks.next();
      if (next.done) return false;
      this.held = Buffer.concat([this.held, next.value]);
    }
    return true;
  }

  async take(length: number): Promise<Buffer> {
    if (!(await this.has(length))) throw new Error('unexpected end of Zstandard data');
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }
}

interface FrameHeader {
  readonly bytes: Buffer;
  readonly window: number;
  readonly hasChecksum: boolean;
}

export async function* unzstd(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const input = new ByteQueue(packed[Symbol.asyncIterator]());
  const { create64 } = await xxhash();
  let allowance = FREE_MOVED_BYTES;
  while (await input.has(1)) {
    const frame = await readFrameHeader(input);
    if (frame === undefined) continue;
    const hash = create64();
    const output: Uint8Array[] = [];
    const decoder = new Decompress((block) => output.push(block));
    for (let isFirst = true, isLast = false; !isLast; isFirst = false) {
      const head = await input.take(3);
      const fields = head.readUIntLE(0, 3);
      isLast = (fields & 1) === 1;
      if (fields >> 3 > LARGEST_BLOCK) throw new Error('a Zstandard block is damaged');
      const body = await input.take(((fields >> 1) & 3) === REPEATED_BYTE ? 1 : fields >> 3);
      const checksum = await input.take(isLast && frame.hasChecksum ? 4 : 0);
      decoder.push(Buffer.concat([...(isFirst ? [frame.bytes] : []), head, body, checksum]), isLast);
      const text = Buffer.concat(output.splice(0));
      if (frame.hasChecksum) hash.update(text);
      if (checksum.length > 0 && checksum.readUInt32LE() !== Number(BigInt.asUintN(32, hash.digest()))) {
        throw new Error('its checksum is wrong');
      }
      allowance += MOVED_PER_OUTPUT_BYTE * text.length - frame.window;
      if (allowance < 0) throw new Error('its Zstandard blocks are too small to read in good time; unpack it first');
      if (text.length > 0) yield text;
    }
  }
}

/** Undefined for a frame that holds no data, which is passed over. */
async function readFrameHeader(input: ByteQueue): Promise<FrameHeader | undefined> {
  const magic = await input.take(4);
  if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) {
    for (let left = (await input.take(4)).readUInt32LE(); left > 0; left -= LARGEST_BLOCK)
      await input.take(Math.min(left, LARGEST_BLOCK));
    return undefined;
  }
  if (magic.readUInt32LE() !== MAGIC) throw new Error('a Zstandard frame is damaged');
  const descriptor = await input.take(1);
  const [flags] = descriptor;
  const isOneSegment = (flags & 0x20) !== 0;
  if ((flags & 3) !== 0) throw new Error('it needs a Zstandard dictionary; unpack it first');
  const shape = await input.take(isOneSegment ? 0 : 1);
  const size = await input.take(flags >> 6 === 0 ? Number(isOneSegment) : 1 << (flags >> 6));
  const window = isOneSegment
    ? size.reduceRight((value, byte) => value * 256 + byte, 0)
    : 2 ** (10 + (shape[0] >> 3)) * (1 + (shape[0] & 7) / 8);
  if (window > LARGEST_WINDOW)
    throw new Error(`its Zstandard window is above ${LARGEST_WINDOW} bytes; unpack it first`);
  return { bytes: Buffer.concat([magic, descriptor, shape, size]), window, hasChecksum: (flags & 4) !== 0 };
}
