// Copying megabytes between threads holds up the event loop, so they are moved. The sender can no longer use them.

/** Smaller buffers are cheap to copy, and may be pools or constants that the sender uses again. */
const MOVED_BYTES = 2 ** 20;

function collect(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer && value.buffer.byteLength >= MOVED_BYTES) found.add(value.buffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const child of Object.values(value)) collect(child, found);
  }
  return found;
}

/** The transfer list of a message to or from a thread. */
export function largeBuffersOf(value: unknown): ArrayBuffer[] {
  return [...collect(value, new Set())];
}
