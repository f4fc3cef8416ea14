// The eigenvectors of a positive semidefinite matrix by Veselić and Hari's method: a pivoted Cholesky factor, whose
// columns Jacobi rotations then make orthogonal. Each eigenvalue keeps its own relative accuracy, which matters here:
// a future that unwinds in a second and an option that takes a week give eigenvalues twelve powers of ten apart.
import type { Steps } from './steps.js';

/** A row that the pivots explain but for this share is a combination of them. */
const DEPENDENT = 1e-13;
const ORTHOGONAL = 1e-14;
const MAX_SWEEPS = 40;

/**
 * For the n × n matrix S and a vector y in its range, columns cₖ of n + 1 numbers with S = Σ cₖcₖᵀ over the first n,
 * and y = Σ cₖ · cₖ[n]. The first n are orthogonal, so they are the eigenvectors, each of length √λ. There is no
 * column for λ = 0. `rows` holds S, with y after the end of each row.
 */
export function* eigenColumns(rows: readonly Float64Array[]): Steps<Float64Array[]> {
  const n = rows.length;
  const columns = yield* choleskyColumns(rows);
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    const squares = Float64Array.from(columns, (column) => dot(column, column, n));
    for (let first = 0; first < columns.length - 1; first++) {
      if (rotateAgainstLater(columns, squares, first, n)) rotated = true;
      yield;
    }
  }
  return columns;
}

function* choleskyColumns(rows: readonly Float64Array[]): Steps<Float64Array[]> {
  const n = rows.length;
  const left = Float64Array.from(rows, (row, index) => row[index]);
  const columns: Float64Array[] = [];
  for (;;) {
    let pivot = -1;
    for (let i = 0; i < n; i++) {
      if (left[i] > DEPENDENT * rows[i][i] && (pivot < 0 || left[i] > left[pivot])) pivot = i;
    }
    if (pivot < 0) return columns;
    const column = rows[pivot].slice();
    for (const earlier of columns) subtract(column, earlier, earlier[pivot]);
    const root = Math.sqrt(left[pivot]);
    for (let i = 0; i < n; i++) {
      column[i] = left[i] === -Infinity ? 0 : column[i] / root;
      left[i] -= column[i] * column[i];
    }
    column[n] /= root;
    left[pivot] = -Infinity;
    columns.push(column);
    yield;
  }
}

function rotateAgainstLater(columns: Float64Array[], squares: Float64Array, first: number, n: number): boolean {
  const a = columns[first];
  let rotated = false;
  for (let second = first + 1; second < columns.length; second++) {
    const b = columns[second];
    const product = dot(a, b, n);
    if (!(Math.abs(product) > ORTHOGONAL * Math.sqrt(squares[first]) * Math.sqrt(squares[second]))) continue;
    const cotangent = (squares[second] - squares[first]) / (2 * product);
    const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(1, cotangent));
    const cosine = 1 / Math.sqrt(1 + tangent * tangent);
    const sine = cosine * tangent;
    for (let i = 0; i <= n; i++) {
      const old = a[i];
      a[i] = cosine * old - sine * b[i];
      b[i] = sine * old + cosine * b[i];
    }
    squares[first] -= tangent * product;
    squares[second] += tangent * product;
    rotated = true;
  }
  return rotated;
}

function subtract(from: Float64Array, column: Float64Array, times: number): void {
  if (times !== 0) for (let i = 0; i < from.length; i++) from[i] -= times * column[i];
}

/** The inner product of the first `length` numbers. */
export function dot(a: Float64Array, b: Float64Array, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}
