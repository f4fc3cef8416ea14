/** Deeper than any message, so that a cycle ends in validation's refusal of an unknown field. */
const MAX_DEPTH = 16;

/**
 * A copy for validation to rewrite, at a fraction of the cost of `structuredClone`. Bytes are shared, so it suits calls
 * that are done with them when they return.
 */
export function copyRequest(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
  if (Array.isArray(value)) return value.map((item) => copyRequest(item, depth + 1));
  if (ArrayBuffer.isView(value)) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const name in copy) {
    if (typeof copy[name] === 'object') copy[name] = copyRequest(copy[name], depth + 1);
  }
  return copy;
}
