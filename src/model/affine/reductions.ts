// Products entry by entry, and their sums.
import { describe, invalid } from '../../problem/input/fields.js';
import { checkFactors, conjugated, flipped, product } from './algebra.js';
import { ones } from './data.js';
import { derive, weightedSum } from './derive.js';
import { realIfItIs } from './entries.js';
import { entriesOf, summands, termsOf } from './pending.js';
import { describeShape, matrixShape, mismatch, SCALAR, sameShape, vectorShape } from './shape.js';
import { entryOfPlace, magnitudes, rearranged, TermsBuilder } from './terms.js';
import type { Affine, Terms } from './types.js';

/** The products of the entries of constant `weights` with those of `a`: each in its place, or all added up. */
function weighted(weights: Affine, a: Affine, isTotal: boolean): Terms {
  const [{ place, coefficient }, add] = [termsOf(weights), entriesOf(a)];
  const out = new TermsBuilder(place.length);
  for (let t = 0; t < place.length; t++) {
    const entry = entryOfPlace(place[t]);
    add(out, entry, isTotal ? 0 : entry, coefficient[t], place[t] & 1);
    if (a.deferred && !isTotal && place[t + 1] >= 2 * entry + 2) out.settle();
  }
  return out.finish();
}

export function entrywiseProduct(a: Affine, b: Affine): Affine {
  if (!sameShape(a, b) && !a.number && !b.number) {
    throw mismatch('multiply', a, b, '; to scale rows or columns, take a product with diag(d)');
  }
  checkFactors('multiply', a, b);
  if (a.kind === 'scalar' || b.kind === 'scalar' || !sameShape(a, b)) {
    const asScalar = (x: Affine): Affine => (x.number ? derive('multiply', SCALAR, [x], termsOf(x)) : x);
    return product(asScalar(a), asScalar(b));
  }
  return derive('multiply', a, [a, b], a.constant ? weighted(a, b, false) : weighted(b, a, false));
}

/** Σ wᵢⱼ aᵢⱼ for constant w. */
function pairing(w: Affine, a: Affine): Affine {
  const isLine = a.rows === 1 || a.cols === 1;
  if (!a.deferred || (!isLine && termsOf(w).place.length <= a.rows + a.cols)) {
    return derive('dot', SCALAR, [w, a], weighted(w, a, true));
  }
  if (isLine) {
    const single = a.cols === 1 ? product(flipped(w, false), a) : product(a, flipped(w, false));
    return derive('dot', SCALAR, [single], termsOf(single));
  }
  if (a.body.form === 'sandwich') {
    // W•(L X Rᵀ) = (LᵀW R)•X
    const { left, core, right } = a.body;
    const side = (rows: number, cols: number, terms: Terms): Affine =>
      derive('dot', matrixShape(rows, cols), [], terms, { complex: a.complex });
    const leftward = flipped(side(a.rows, core.rows, left), false);
    const folded = product(product(leftward, w), side(a.cols, core.cols, right));
    return derive('dot', SCALAR, [w, a], weighted(folded, core, true));
  }
  const parts = summands(a, (sum) => sum.deferred);
  const totals = parts.map(([part]) => pairing(w, part));
  const weights = parts.map(([, weight]) => weight);
  return weightedSum('dot', SCALAR, totals, weights, [a]);
}

/** Σ conj(aᵢⱼ) bᵢⱼ. That of two Hermitian matrices is real. */
export function dot(a: Affine, b: Affine): Affine {
  if (!sameShape(a, b)) throw mismatch('dot', a, b, a.number || b.number ? '; the sum of all entries is sum()' : '');
  checkFactors('dot', a, b);
  const sum = a.constant ? pairing(conjugated(a), b) : conjugated(pairing(conjugated(b), a));
  if (!sum.complex || a.kind !== 'matrix') return sum;
  const floor = sum.constant ? magnitudes(termsOf(a)).constant * magnitudes(termsOf(b)).constant : 0;
  return realIfItIs(sum, floor);
}

/** Adds each entry (i, j) into entry `target(i, j)` of a vector or scalar. */
function collapsed(a: Affine, length: number | undefined, target: (i: number, j: number) => number): Affine {
  const terms = termsOf(a);
  const sums = rearranged(terms, (out, t) => {
    const entry = entryOfPlace(terms.place[t]);
    const i = Math.floor(entry / a.cols);
    out.addTerm(terms, t, target(i, entry - i * a.cols), 1);
  });
  return derive('sum', length === undefined ? SCALAR : vectorShape(length), [a], sums);
}

export function total(a: Affine): Affine {
  if (!a.deferred) return collapsed(a, undefined, () => 0);
  return pairing(ones(vectorShape(a.rows)), product(a, ones(vectorShape(a.cols))));
}

/** As in NumPy: axis 0 gives the sum of each column, and axis 1 that of each row. */
export function sumAlong(a: Affine, axis: unknown): Affine {
  if (axis === 0 && a.kind === 'vector') return total(a);
  if (a.kind !== 'matrix' || (axis !== 0 && axis !== 1)) {
    const choice = a.kind === 'matrix' ? 'sum(0) adds up each column, and sum(1) each row' : 'write sum()';
    throw invalid('sum', `finds no axis ${describe(axis)} in ${describeShape(a)}; ${choice}`);
  }
  if (!a.deferred) return axis === 0 ? collapsed(a, a.cols, (_, j) => j) : collapsed(a, a.rows, (i) => i);
  const lines = axis === 0 ? flipped(a, false) : a;
  return product(lines, ones(vectorShape(lines.cols)));
}
