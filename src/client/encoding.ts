// JSON holds bytes as base64. Buffer is not used, since browsers lack it.

/** The fields of the contract that hold bytes. */
export const BYTES_FIELDS: readonly string[] = ['memory', 'content'];
/** `fromCharCode` takes each byte as an argument. A multiple of 3 needs no padding. */
const CHUNK_BYTES = 3 * 4096;

function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    text += btoa(String.fromCharCode(...bytes.subarray(at, at + CHUNK_BYTES)));
  }
  return text;
}

export function encode(message: object): string {
  return JSON.stringify(message, function (this: Record<string, unknown>, key: string, value: unknown): unknown {
    // A Buffer has made itself into an object by now, so the original is looked up.
    const original = this[key];
    return original instanceof Uint8Array ? toBase64(original) : value;
  });
}

function reviveBytes(key: string, value: unknown): unknown {
  if (typeof value !== 'string' || !BYTES_FIELDS.includes(key)) return value;
  return Uint8Array.from(atob(value), (character) => character.charCodeAt(0));
}

export function decode<Message>(text: string): Message {
  // A reviver is several times slower than plain parsing, and most answers hold no bytes.
  return JSON.parse(text, BYTES_FIELDS.some((name) => text.includes(`"${name}":`)) ? reviveBytes : undefined);
}
