// Products of lists of terms, of which one is constant.
import { entryOfPlace, firstTerm, ONE, TermsBuilder } from './terms.js';
import type { Terms } from './types.js';

/** Adds the product of term s of `a` and term t of `b` to an entry. */
export function addProduct(out: TermsBuilder, a: Terms, s: number, b: Terms, t: number, entry: number): void {
  if (a.unknown[s] === ONE) out.addTerm(b, t, entry, a.coefficient[s], a.place[s] & 1);
  else out.addTerm(a, s, entry, b.coefficient[t], b.place[t] & 1);
}

function isConstant({ unknown }: Terms): boolean {
  return unknown.every((u) => u === ONE);
}

/** The matrix product, where `left` has `inner` columns and `right` has `cols`. */
export function multiplyTerms(left: Terms, right: Terms, inner: number, cols: number): Terms {
  const out = new TermsBuilder(cols === 1 ? left.place.length : undefined);
  // Well-filled data is multiplied in a dense row, which needs no sorting.
  const isDense = 4 * right.place.length >= inner * cols && left.place.length >= inner;
  const sums = isDense && isConstant(right) && isConstant(left) ? new Float64Array(2 * cols) : undefined;
  for (let s = 0; s < left.place.length; ) {
    const i = Math.floor(entryOfPlace(left.place[s]) / inner);
    for (; left.place[s] < 2 * (i + 1) * inner; s++) {
      const origin = 2 * (entryOfPlace(left.place[s]) - i * inner) * cols;
      const [weight, turns] = [left.coefficient[s], left.place[s] & 1];
      for (let t = firstTerm(right, origin / 2); right.place[t] < origin + 2 * cols; t++) {
        const offset = right.place[t] - origin;
        if (sums) sums[offset ^ turns] += (offset & turns ? -weight : weight) * right.coefficient[t];
        else addProduct(out, left, s, right, t, i * cols + entryOfPlace(offset));
      }
    }
    if (sums) for (let p = 0; p < sums.length; p++) out.push(2 * i * cols + p, ONE, sums[p]);
    sums?.fill(0);
    out.settle();
  }
  return out.finish();
}
