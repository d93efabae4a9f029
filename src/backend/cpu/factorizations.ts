// Chooses how the host factors M. A new `Factorization` is registered here.
import type { Constraints } from '../../constraints/constraints.js';
import type { SchurTarget } from '../../constraints/part.js';
import type { Factorization } from '../../newton/factorization.js';
import type { SystemClock } from '../../newton/system.js';
import { DenseFactorization, gainsFromF32 } from './dense-factorization.js';
import { DenseSchurMatrix } from './schur-matrix.js';
import { SparseFactorization } from './sparse-factorization.js';

/** The factorization that suits these constraints. Unless it `mayRound`, it is in f64 throughout. */
export function hostFactorization(
  constraints: Constraints,
  denseSchur: SchurTarget['denseSchur'],
  clock: SystemClock,
  mayRound = false,
): Factorization {
  const { route } = constraints;
  if (route.kind === 'sparse') return new SparseFactorization(constraints, route, denseSchur, clock);
  return new DenseFactorization(
    new DenseSchurMatrix(constraints, denseSchur),
    clock,
    mayRound && gainsFromF32(constraints),
  );
}
