// The little dense algebra that values of functions need. It is plain code, because in a page the model lives on the
// calling thread, which has none of the solver's kernels.
import { denseEntries } from '../affine/data.js';
import type { Affine } from '../affine/types.js';

/** Each halves the interval, which starts at most 2n wide for entries of at most 1. */
const BISECTIONS = 70;
/** A pivot that has lost all but this share of its first value is rounding. */
const SPENT_PIVOT = 1e-14;

export interface SymmetricArray {
  readonly order: number;
  readonly entries: Float64Array;
}

/** The Hermitian part of a constant. If complex, as [[Re, −Im], [Im, Re]], which has each eigenvalue twice. */
export function realForm(constant: Affine): SymmetricArray {
  const [{ re, im }, n] = [denseEntries(constant), constant.rows];
  const order = im ? 2 * n : n;
  const entries = new Float64Array(order * order);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      entries[i * order + j] = (re[i * n + j] + re[j * n + i]) / 2;
      if (!im) continue;
      entries[(n + i) * order + n + j] = entries[i * order + j];
      entries[(n + i) * order + j] = entries[j * order + n + i] = (im[i * n + j] - im[j * n + i]) / 2;
    }
  }
  return { order, entries };
}

export function largestEntry(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** Householder reflections leave the diagonal in `a`, and this holds the squares of the entries left of it. */
function tridiagonalize(a: Float64Array, n: number): Float64Array {
  const [squares, p] = [new Float64Array(n), new Float64Array(n)];
  for (let k = n - 1; k > 0; k--) {
    const v = a.slice(k * n, k * n + k);
    squares[k] = v.reduce((sum, value) => sum + value * value, 0);
    if (squares[k] < Number.EPSILON ** 4) continue;
    const length = Math.sqrt(squares[k]) * (v[k - 1] < 0 ? -1 : 1);
    v[k - 1] += length;
    const half = length * v[k - 1];
    let overlap = 0;
    for (let i = 0; i < k; i++) {
      let sum = 0;
      for (let j = 0; j < k; j++) sum += a[i * n + j] * v[j];
      p[i] = sum / half;
      overlap += (p[i] * v[i]) / (2 * half);
    }
    for (let i = 0; i < k; i++) p[i] -= overlap * v[i];
    for (let i = 0; i < k; i++) for (let j = 0; j < k; j++) a[i * n + j] -= v[i] * p[j] + p[i] * v[j];
  }
  return squares;
}

/** The k-th smallest eigenvalue as a function of k, by bisection on Sturm counts. */
export function spectrum({ order: n, entries }: SymmetricArray): (k: number) => number {
  const unit = largestEntry(entries);
  if (unit === 0 || !Number.isFinite(unit)) return () => 0 * unit;
  const a = entries.map((value) => value / unit);
  const squares = tridiagonalize(a, n);
  const countBelow = (x: number): number => {
    let count = 0;
    for (let i = 0, pivot = 1; i < n; i++) {
      pivot = a[i * n + i] - x - squares[i] / pivot || Number.EPSILON ** 2;
      if (pivot < 0) count++;
    }
    return count;
  };
  return (k) => {
    let [low, high] = [-n - 1, n + 1];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (countBelow(middle) > k) high = middle;
      else low = middle;
    }
    return unit * low;
  };
}

/**
 * Rows F with FᵀF equal to the matrix but for a rest, by Cholesky's method with the largest pivot first.
 * The rest is mere rounding if the matrix is semidefinite. The entries are overwritten.
 */
export function semidefiniteFactor({ order: n, entries: a }: SymmetricArray): {
  rows: Float64Array[];
  pivots: number[];
  rest: number;
} {
  const original = Float64Array.from({ length: n }, (_, i) => Math.abs(a[i * n + i]));
  const slack = SPENT_PIVOT * n * largestEntry(original);
  let left = Array.from(original.keys());
  const [rows, pivots]: [Float64Array[], number[]] = [[], []];
  for (;;) {
    const usable = left.filter((i) => a[i * n + i] > SPENT_PIVOT * original[i]);
    if (usable.length === 0) break;
    const p = usable.reduce((best, i) => (a[i * n + i] > a[best * n + best] ? i : best));
    const root = Math.sqrt(a[p * n + p]);
    const row = new Float64Array(n);
    for (const i of left) row[i] = a[p * n + i] / root;
    if (left.some((i) => row[i] ** 2 > a[i * n + i] + slack)) break;
    pivots.push(a[p * n + p]);
    rows.push(row);
    left = left.filter((i) => i !== p);
    for (const i of left) if (row[i] !== 0) for (let j = 0; j < n; j++) a[i * n + j] -= row[i] * row[j];
  }
  let rest = 0;
  for (const i of left) for (const j of left) rest = Math.max(rest, Math.abs(a[i * n + j]));
  return { rows, pivots, rest };
}
