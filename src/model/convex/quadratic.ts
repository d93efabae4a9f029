// xᴴPx, as the sum of squares of F·x for P = ±FᵀF.
import { invalid } from '../../problem/input/fields.js';
import { checkSize } from '../../problem/limits.js';
import { Partition } from '../../problem/partition.js';
import { flipped, product, scaled } from '../affine/algebra.js';
import { requireMirrored } from '../affine/coordinates.js';
import { derive } from '../affine/derive.js';
import { partOf, realIfItIs } from '../affine/entries.js';
import { blockMatrix, stacked } from '../affine/layouts.js';
import { termsOf } from '../affine/pending.js';
import { describeShape, matrixShape, SCALAR } from '../affine/shape.js';
import { entryOfPlace, magnitudes, ONE, rowRange, TermsBuilder } from '../affine/terms.js';
import type { Affine } from '../affine/types.js';
import { requireAffine } from './atom.js';
import { squaredNorm } from './norms.js';
import { largestEntry, semidefiniteFactor } from './numerics.js';

/** How far from semidefinite rounding may leave a part of P: relative to that part, and to the whole. */
const LOCAL_ROUNDING = 1e-10;
const GLOBAL_ROUNDING = 1e-15;

/** F with FᵀF = sign·P, if there is one. Parts of P that no entry connects are factored apart. */
function factorOf(P: Affine, sign: 1 | -1): Affine | undefined {
  const [terms, n] = [termsOf(P), P.rows];
  const partition = new Partition(n);
  for (const place of terms.place) partition.join(Math.floor(entryOfPlace(place) / n), entryOfPlace(place) % n);
  const floor = GLOBAL_ROUNDING * magnitudes(terms).constant;
  const [out, local] = [new TermsBuilder(), new Int32Array(n)];
  let count = 0;
  for (const part of partition.sets()) {
    const order = part.length;
    checkSize([{ type: 'free', size: order * order }], 0);
    const entries = new Float64Array(order * order);
    for (const [p, i] of part.entries()) local[i] = p;
    for (const [p, i] of part.entries()) {
      for (let [t, to] = rowRange(terms, i, n); t < to; t++) {
        const q = local[entryOfPlace(terms.place[t]) - i * n];
        entries[p * order + q] += (sign * terms.coefficient[t]) / 2;
        entries[q * order + p] += (sign * terms.coefficient[t]) / 2;
      }
    }
    const allowed = floor + LOCAL_ROUNDING * largestEntry(entries);
    const { rows, rest } = semidefiniteFactor({ order, entries });
    if (rest > allowed) return undefined;
    for (const row of rows) {
      for (const [q, j] of part.entries()) out.push(2 * (count * n + j), ONE, row[q]);
      count++;
    }
  }
  return derive('quadForm', matrixShape(Math.max(1, count), n), [P], out.finish());
}

/** A real vector and matrix with the same form. */
function realPair(x: Affine, P: Affine): [Affine, Affine] {
  const [re, im] = [partOf(P, 0), partOf(P, 1)];
  if (!x.complex) return [x, re];
  const grid = [
    [re, scaled(im, -1)],
    [im, re],
  ];
  return [stacked([partOf(x, 0), partOf(x, 1)]), blockMatrix(grid)];
}

export function quadraticForm(x: Affine, P: Affine): Affine {
  if (x.cols !== 1 || P.rows !== x.rows || P.cols !== x.rows) {
    const got = `${describeShape(x)} and ${describeShape(P)}`;
    throw invalid('quadForm', `needs a vector and then a square matrix of its length, but got ${got}`);
  }
  if (x.constant) {
    const form = product(product(flipped(x, true), P), x);
    return realIfItIs(derive('quadForm', SCALAR, [form], termsOf(form)));
  }
  if (!P.constant) {
    const lifted = 'For xᵀP⁻¹x ≤ t, ask that blocks([[P, x], [x.transpose(), t]]) be semidefinite';
    throw invalid('quadForm', `needs x or P to be constant: with variables in both it is not convex. ${lifted}`);
  }
  requireAffine('quadForm', x);
  requireMirrored('quadForm', P);
  const [vector, matrix] = realPair(x, P);
  for (const sign of [1, -1] as const) {
    const factor = factorOf(matrix, sign);
    if (factor) return squaredNorm('quadForm', product(factor, vector), sign);
  }
  throw invalid(
    'quadForm',
    'needs P to be positive or negative semidefinite: with eigenvalues of both signs it is neither convex nor concave. ' +
      'If P is a rounded covariance, add a small multiple of identity(n)',
  );
}
