const SMALLEST_PLAIN = 1e-4;
const LARGEST_PLAIN = 1e9;
const MAX_DIGITS = 12;

/** A number to `digits` significant digits, but with every digit before the point. A dash stands for none. */
export function showNumber(value: number | undefined, digits = 5): string {
  if (value === undefined) return '–';
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  if (size !== 0 && (size < SMALLEST_PLAIN || size >= LARGEST_PLAIN)) return rounded.toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : rounded);
}

/** "64.83 ± 0.21": the error to two digits, and the value to the same place. */
export function showEstimate(value: number | undefined, error: number | undefined): string {
  if (value === undefined || !error) return showNumber(value);
  const place = Math.floor(Math.log10(error)) - 1;
  const digits = Math.floor(Math.log10(Math.max(Math.abs(value), error))) - place + 1;
  // Such an error is the rounding of a quantity that does not vary.
  if (digits > MAX_DIGITS) return showNumber(value);
  if (place < -7 || place > 6) return `${showNumber(value, digits)} ± ${showNumber(error, 2)}`;
  // Rounding first keeps a small negative value from showing as -0.00.
  const fixed = (number: number): string =>
    (Math.round(number / 10 ** place) * 10 ** place).toFixed(Math.max(0, -place));
  return `${fixed(value)} ± ${fixed(error)}`;
}

/** Shown numbers as a sentence wants them: "−1,204 ± 600". */
export function inProse(shown: string): string {
  return shown.replace(/(?<![.\d])\d{4,}/g, (digits) => BigInt(digits).toLocaleString('en')).replace(/^-/, '−');
}

/** A share from 0 to 1 as a percentage. */
export function showPercent(share: number, digits = 3): string {
  return `${showNumber(100 * share, digits)}%`;
}
