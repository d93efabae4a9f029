import { addEntry, type Budget, type ExactVector, Rational } from './rational.js';

/**
 * A matrix that is definite by less than this share of its diagonal may be a singular one that was rounded. To take it
 * at its word would cut away every point that its author meant.
 */
export const BARELY_DEFINITE = 1e-7;

/** The rows of a symmetric matrix, by index. */
export type ExactMatrix = Map<number, ExactVector>;

/**
 * The range of a positive semidefinite matrix, as its reduced row echelon form: the vector of each pivot is 1 there,
 * and 0 at the other pivots. Null if the matrix is not positive semidefinite, or has a pivot that is barely positive, or
 * the budget runs out. Destroys `rows`.
 */
export function semidefiniteRange(rows: ExactMatrix, budget: Budget): ExactMatrix | null {
  const range: ExactMatrix = new Map();
  const least = new Map([...rows].map(([i, row]) => [i, BARELY_DEFINITE * Math.abs(row.get(i)?.toNumber() ?? 0)]));
  for (;;) {
    // The rows that are not yet pivots hold the Schur complement. Its largest diagonal entry keeps the basis modest.
    let [pivot, largest] = [-1, 0];
    for (const [i, row] of rows) {
      if (range.has(i) || row.size === 0) continue;
      const diagonal = row.get(i)?.toNumber() ?? 0;
      if (!(diagonal > (least.get(i) ?? 0))) return null;
      if (diagonal > largest) [pivot, largest] = [i, diagonal];
    }
    const lead = rows.get(pivot);
    const divisor = lead?.get(pivot);
    if (!lead || !divisor) return range;
    if (!budget.spend(lead.size + rows.size / 8)) return null;
    const inverse = Rational.ONE.over(divisor);
    for (const [j, value] of lead) lead.set(j, value.times(inverse));
    range.set(pivot, lead);
    for (const [i, row] of rows) {
      const factor = i === pivot ? undefined : row.get(pivot)?.negated();
      if (!factor) continue;
      if (!budget.spend(lead.size)) return null;
      for (const [j, value] of lead) addEntry(row, j, factor.times(value));
    }
  }
}

/** The null space that goes with `range`: a vector for each other index that the range touches, which is 1 there. */
export function nullSpace(range: ExactMatrix): ExactMatrix {
  const basis: ExactMatrix = new Map();
  for (const [pivot, row] of range) {
    for (const [j, value] of row) {
      if (j === pivot) continue;
      basis.set(j, (basis.get(j) ?? new Map([[j, Rational.ONE]])).set(pivot, value.negated()));
    }
  }
  return basis;
}
