import { prepend } from './unpack.js';

const SNIFFED_BYTES = 512;

/** Joins chunks until they hold `length` bytes or end. */
export async function readAtLeast(chunks: AsyncIterator<Buffer>, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (let total = 0; total < length; ) {
    const next = await chunks.next();
    if (next.done) break;
    parts.push(next.value);
    total += next.value.length;
  }
  return Buffer.concat(parts);
}

/**
 * Turns a file's bytes into UTF-8 without a byte-order mark. A code page that extends ASCII passes as it is, since
 * times and numbers are the same in all of them.
 */
export async function* toUtf8(chunks: AsyncGenerator<Buffer>, declared: string | undefined): AsyncGenerator<Buffer> {
  try {
    const head = await readAtLeast(chunks, SNIFFED_BYTES);
    const hasUtf8Mark = head.toString('hex', 0, 3) === 'efbbbf';
    const encoding = hasUtf8Mark ? 'utf-8' : (markedUtf16(head) ?? declared ?? unmarkedUtf16(head) ?? 'utf-8');
    if (encoding === 'utf-8') {
      yield* prepend(head.subarray(hasUtf8Mark ? 3 : 0), chunks);
      return;
    }
    const decoder = new TextDecoder(encoding);
    for await (const chunk of prepend(head, chunks)) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    yield Buffer.from(decoder.decode());
  } finally {
    await chunks.return(undefined);
  }
}

function markedUtf16(head: Buffer): string | undefined {
  return { fffe: 'utf-16le', feff: 'utf-16be' }[head.toString('hex', 0, 2)];
}

/** In UTF-16, every other byte of ASCII text is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const length = Math.min(head.length, SNIFFED_BYTES);
  const zeros = [0, 0];
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) <= length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
