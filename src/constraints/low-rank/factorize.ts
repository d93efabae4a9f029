// Writes a symmetric matrix as Σ w v vᵀ with few terms, if it is that to within rounding. This is elimination with rook
// pivots, of order one or two as in Bunch and Kaufman (1977), on columns that are formed only when they are needed.
import type { FactorTerm } from '../../problem/factors.js';
import { positionOf, triangle } from '../../problem/packed.js';

/** What rounding does to an entry, and to its factors found again, for each term and relative to the terms' size. */
const ROUNDING = 16 * Number.EPSILON;
/** A diagonal entry is a pivot if it is this share of the largest in its column. It is Bunch and Kaufman's. */
const PIVOT_SHARE = 0.64;

function largestAt(values: Float64Array): number {
  let at = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i]) > Math.abs(values[at])) at = i;
  return at;
}

/** A packed matrix less the terms found so far. */
class Remainder {
  readonly terms: FactorTerm[] = [];
  private readonly diagonal: Float64Array;
  /** The root of the diagonal of Σ |w| v vᵀ. The terms of entry (i, j) are at most sizes[i] × sizes[j] together. */
  private readonly sizes: Float64Array;

  constructor(
    private readonly values: Float64Array,
    private readonly n: number,
  ) {
    this.diagonal = new Float64Array(n);
    for (let i = 0; i < n; i++) this.diagonal[i] = values[triangle(i + 1) - 1];
    this.sizes = new Float64Array(n);
  }

  /** A column that has more than rounding left in it, or −1. Only the last answer, as a rule, reads every entry. */
  openColumn(): number {
    const { values, n, terms, diagonal, sizes } = this;
    const rounding = ROUNDING * terms.length;
    const open = diagonal.map((value, i) => (Math.abs(value) <= rounding * sizes[i] ** 2 ? 0 : value));
    const pivot = largestAt(open);
    if (open[pivot] !== 0) return pivot;
    const row = new Float64Array(n);
    for (let i = 1; i < n; i++) {
      row.set(values.subarray(triangle(i), triangle(i) + i));
      for (const { weight, vector } of terms) {
        const times = weight * vector[i];
        for (let j = 0; j < i; j++) row[j] -= times * vector[j];
      }
      const allowed = rounding * sizes[i];
      for (let j = 0; j < i; j++) if (!(Math.abs(row[j]) <= allowed * sizes[j])) return i;
    }
    return -1;
  }

  /** Takes out one term or two, with a pivot found from this column. */
  eliminate(from: number): void {
    for (let j = from, column = this.column(j); ; ) {
      const i = largestAt(column);
      if (!(Math.abs(column[j]) < PIVOT_SHARE * Math.abs(column[i]))) {
        this.take(column, column[j]);
        return;
      }
      const next = this.column(i);
      if (
        Math.abs(next[largestAt(next)]) > Math.abs(column[i]) ||
        Math.abs(next[i]) >= PIVOT_SHARE * Math.abs(next[j])
      ) {
        [j, column] = [i, next];
        continue;
      }
      // Along eᵢ + eⱼ and eᵢ − eⱼ the large entry lies on the diagonal.
      for (const sign of [1, -1]) {
        const other = this.column(j);
        const sum = this.column(i).map((value, at) => value + sign * other[at]);
        this.take(sum, sum[i] + sign * sum[j]);
      }
      return;
    }
  }

  private column(j: number): Float64Array {
    const column = new Float64Array(this.n);
    for (let i = 0; i < this.n; i++) column[i] = this.values[positionOf(i, j)];
    for (const { weight, vector } of this.terms) {
      // In this order entries (i, j) and (j, i) are equal to the last bit, so the search for a pivot ends.
      for (let i = 0; i < this.n; i++) column[i] -= weight * (vector[i] * vector[j]);
    }
    return column;
  }

  private take(column: Float64Array, pivot: number): void {
    const [weight, root] = [Math.sign(pivot), Math.sqrt(Math.abs(pivot))];
    for (let i = 0; i < this.n; i++) {
      column[i] /= root;
      this.diagonal[i] -= weight * column[i] ** 2;
      this.sizes[i] = Math.sqrt(this.sizes[i] ** 2 + column[i] ** 2);
    }
    this.terms.push({ weight, vector: column });
  }
}

/** The terms of a packed matrix of order n, or null if it needs more than `mostTerms`. That is found in O(n) as a rule. */
export function factorize(values: Float64Array, n: number, mostTerms: number): FactorTerm[] | null {
  const remainder = new Remainder(values, n);
  for (let open = remainder.openColumn(); open >= 0; open = remainder.openColumn()) {
    if (remainder.terms.length >= mostTerms) return null;
    remainder.eliminate(open);
  }
  return remainder.terms.length <= mostTerms ? remainder.terms : null;
}
