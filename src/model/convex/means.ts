// Geometric means: of a vector's entries, and of a matrix's eigenvalues. And the logarithm of their product.

import type { ConicSet } from '../../problem/conic/program.js';
import { invalid } from '../../problem/input/fields.js';
import { requireMirrored, semidefinite } from '../affine/coordinates.js';
import { denseEntries } from '../affine/data.js';
import { derive } from '../affine/derive.js';
import { diagonal, partOf } from '../affine/entries.js';
import { diagonalMatrix } from '../affine/layouts.js';
import { termsOf } from '../affine/pending.js';
import { total } from '../affine/reductions.js';
import { describeShape, SCALAR } from '../affine/shape.js';
import { entryOfPlace, rearranged, TermsBuilder } from '../affine/terms.js';
import type { Affine, AtomRule, Auxiliary, Terms } from '../affine/types.js';
import { mirroredVariable, plainVariable } from '../affine/variables.js';
import { applied, EDGE, requireAffine, requireMonotone } from './atom.js';
import { ConeList, pick } from './cone-list.js';
import { largestEntry, realForm, semidefiniteFactor, spectrum } from './numerics.js';
import { bordered } from './spectral.js';

type Entry = readonly [terms: Terms, index: number];

function meanOf(values: ArrayLike<number>): number {
  return Math.exp(Array.from(values).reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The value of a mean whose least factor is not positive. */
function offInterior(least: number, size: number): number {
  return least >= -EDGE * (1 + size) ? 0 : Number.NEGATIVE_INFINITY;
}

/** A binary tree of bounds s² ≤ ab. The mean t itself fills the leaves up to a power of two. */
function meanBound(x: Affine, { scope, impose }: Auxiliary): Affine {
  const t = plainVariable(scope, SCALAR);
  const filler: Entry = [termsOf(t), 0];
  const length = x.rows * x.cols;
  let level = Array.from({ length }, (_, k): Entry => [termsOf(x), k]);
  const [out, cones]: [TermsBuilder, ConicSet[]] = [new TermsBuilder(), []];
  if (length === 1) level.push(level[0]);
  while (level.length > 1) {
    const next: Entry[] = [];
    for (let k = 0; k < level.length; k += 2) {
      const mean: Entry = level.length === 2 ? filler : [termsOf(plainVariable(scope, SCALAR)), 0];
      for (const [r, [terms, index]] of [level[k], level[k + 1] ?? filler, mean].entries()) {
        out.addEntry(terms, index, 3 * cones.length + r, r === 2 ? Math.SQRT2 : 1);
      }
      cones.push({ type: 'rotated-second-order', size: 3 });
      next.push(mean);
    }
    level = next;
  }
  impose({ cones, coordinates: out.finish() });
  return t;
}

const GEOMETRIC_MEAN: AtomRule = {
  name: 'geoMean',
  bend: 'concave',
  nonnegative: true,
  domain: 'entries that are not negative',
  value(at) {
    const { re } = denseEntries(at);
    const least = re.reduce((a, b) => Math.min(a, b));
    return [least > 0 ? meanOf(re) : offInterior(least, largestEntry(re))];
  },
  bound: meanBound,
};

/** det X is the largest product of the diagonal D of a triangular L with [[X, L], [Lᴴ, D]] semidefinite. Returns D. */
function pivotsUnder(X: Affine, auxiliary: Auxiliary): Affine {
  const full = mirroredVariable(auxiliary.scope, X.rows, X.complex, false);
  const terms = termsOf(full);
  const lower = rearranged(terms, (out, t) => {
    const entry = entryOfPlace(terms.place[t]);
    if (entry % X.rows <= entry / X.rows) out.copy(terms, t, terms.place[t], 1);
  });
  const pivots = partOf(diagonal('detRoot', full), 0);
  auxiliary.impose(semidefinite(bordered(X, derive('detRoot', full, [full], lower), diagonalMatrix(pivots))));
  return pivots;
}

const DETERMINANT_ROOT: AtomRule = {
  name: 'detRoot',
  bend: 'concave',
  nonnegative: true,
  domain: 'a positive semidefinite matrix',
  value(at) {
    const form = realForm(at);
    const { pivots } = semidefiniteFactor({ ...form, entries: form.entries.slice() });
    return [pivots.length === form.order ? meanOf(pivots) : offInterior(spectrum(form)(0), largestEntry(form.entries))];
  },
  bound: (X, auxiliary) => meanBound(pivotsUnder(X, auxiliary), auxiliary),
};

const LOG_DETERMINANT: AtomRule = {
  name: 'logDet',
  bend: 'concave',
  nonnegative: false,
  domain: 'a positive definite matrix',
  value(at) {
    const form = realForm(at);
    const { pivots } = semidefiniteFactor(form);
    return [pivots.length === form.order ? at.rows * Math.log(meanOf(pivots)) : Number.NEGATIVE_INFINITY];
  },
  bound(X, auxiliary) {
    const [pivots, cones] = [pivotsUnder(X, auxiliary), new ConeList()];
    const logs = plainVariable(auxiliary.scope, pivots);
    for (let i = 0; i < X.rows; i++) cones.exponential(pick(pivots, i), 1, pick(logs, i));
    auxiliary.impose(cones.finish());
    return total(logs);
  },
};

export function geometricMean(x: Affine): Affine {
  if (x.rows > 1 && x.cols > 1) {
    const hint = 'for the mean of its eigenvalues write detRoot(X), and for that of its entries geoMean(X.reshape(-1))';
    throw invalid('geoMean', `needs a vector, but got ${describeShape(x)}; ${hint}`);
  }
  return applied(GEOMETRIC_MEAN, requireMonotone('geoMean', x, 'concave', 'increasing'));
}

export function ofDeterminant(name: 'detRoot' | 'logDet', X: Affine): Affine {
  requireAffine(name, X);
  requireMirrored(name, X);
  return applied(name === 'detRoot' ? DETERMINANT_ROOT : LOG_DETERMINANT, X);
}
