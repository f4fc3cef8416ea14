// Turning doubles into text is most of the cost of a batch of quotes. This writes the bytes of String(x) several times
// faster than V8 does, and hands the rare cases that it cannot decide to V8.

const SMALLEST = 1e-6;
const LARGEST = 1e15;
/** Powers of ten from 1e-7 up. Those from 1 to 1e22 are exact. */
const TENS = Float64Array.from({ length: 30 }, (_, i) => Number(`1e${i - 7}`));
/** Half the gap between doubles, for binary exponents from −20 up. */
const HALF_GAPS = Float64Array.from({ length: 72 }, (_, i) => 2 ** (i - 20 - 53));
/** The ASCII of 0000 to 9999. */
const FOUR_DIGITS = Uint32Array.from({ length: 10_000 }, (_, n) =>
  Buffer.from(String(n).padStart(4, '0')).readUInt32LE(),
);
/** Splits a double into two halves whose products are exact (Dekker). */
const SPLITTER = 2 ** 27 + 1;
/** In units of the 17th digit: how close to a tie is too close to call. */
const MARGIN = 1e-6;
const [MINUS, POINT, ZERO] = [45, 46, 48];
const bits = new DataView(new ArrayBuffer(8));

/** Writes a finite number at `at`, and returns where it ends. It may use up to 32 bytes. */
export function writeNumber(out: DataView, at: number, value: number): number {
  if (value >= 0 && value < 10 && (value | 0) === value) {
    out.setUint8(at, ZERO + value);
    return at + 1;
  }
  const x = Math.abs(value);
  if (!(x >= SMALLEST && x < LARGEST)) return writeSlowly(out, at, value);
  bits.setFloat64(0, x, true);
  const binaryExponent = (bits.getUint32(4, true) >>> 20) - 1023;
  let exponent = (binaryExponent * 78_913) >> 18;
  if (x >= TENS[exponent + 8]) exponent++;

  // x · scale, which has 17 digits before its point, is exactly product + error, and then upper · 1e8 + lower.
  const scale = TENS[23 - exponent];
  const product = x * scale;
  const xHigh = SPLITTER * x - (SPLITTER * x - x);
  const scaleHigh = SPLITTER * scale - (SPLITTER * scale - scale);
  const xLow = x - xHigh;
  const scaleLow = scale - scaleHigh;
  const error = xHigh * scaleHigh - product + xHigh * scaleLow + xLow * scaleHigh + xLow * scaleLow;
  let upper = (product * 1e-8) | 0;
  const exactLower = product - upper * 1e8 + error;

  // The shortest decimal that reads back as x has 15 digits or fewer, else 16, else 17.
  const reach = HALF_GAPS[binaryExponent + 20] * scale;
  let lower = Math.floor(exactLower * 0.01 + 0.5) * 100;
  let miss = Math.abs(lower - exactLower);
  if (miss > reach + MARGIN) {
    lower = Math.floor(exactLower * 0.1 + 0.5) * 10;
    miss = Math.abs(lower - exactLower);
    if (miss > reach + MARGIN) {
      lower = Math.floor(exactLower + 0.5);
      miss = Math.abs(lower - exactLower);
      if (miss > 0.5 - MARGIN) return writeSlowly(out, at, value);
    } else if (miss > 5 - MARGIN) return writeSlowly(out, at, value);
  }
  // Below a power of two the gap is half as wide.
  if (miss > reach - MARGIN || (miss !== 0 && x === HALF_GAPS[binaryExponent + 20] * 2 ** 53))
    return writeSlowly(out, at, value);
  if (lower < 0) {
    lower += 1e8;
    upper--;
  } else if (lower >= 1e8) {
    lower -= 1e8;
    upper++;
  }
  if (value < 0) out.setUint8(at, MINUS);
  return writeDigits(out, value < 0 ? at + 1 : at, upper, lower | 0, exponent);
}

/** Writes the 9 digits of `upper` and the 8 of `lower` with the point after digit `exponent` + 1, less trailing zeros. */
function writeDigits(out: DataView, at: number, upper: number, lower: number, exponent: number): number {
  const start = at + 1 + (exponent < 0 ? -exponent : 0);
  if (exponent < 0) {
    out.setUint32(at, 0x30302e30, true); // "0.00"
    out.setUint32(at + 4, FOUR_DIGITS[0], true);
  }
  const first = (upper / 1e8) | 0;
  const middle = upper - first * 1e8;
  const second = (middle / 1e4) | 0;
  const fourth = (lower / 1e4) | 0;
  out.setUint8(start, ZERO + first);
  out.setUint32(start + 1, FOUR_DIGITS[second], true);
  out.setUint32(start + 5, FOUR_DIGITS[middle - second * 1e4], true);
  out.setUint32(start + 9, FOUR_DIGITS[fourth], true);
  out.setUint32(start + 13, FOUR_DIGITS[lower - fourth * 1e4], true);
  if (exponent >= 0) {
    for (let i = 0; i <= exponent; i++) out.setUint8(at + i, out.getUint8(start + i));
    out.setUint8(start + exponent, POINT);
  }
  let end = start + (lower === 0 && exponent < 9 ? 9 : 17);
  while (out.getUint8(end - 1) === ZERO) end--;
  return out.getUint8(end - 1) === POINT ? end - 1 : end;
}

function writeSlowly(out: DataView, at: number, value: number): number {
  if (!Number.isFinite(value)) throw new Error(`a response holds ${value}`);
  const text = String(value);
  for (let i = 0; i < text.length; i++) out.setUint8(at + i, text.charCodeAt(i));
  return at + text.length;
}
