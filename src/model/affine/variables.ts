// New unknowns, and the expressions that show them.
import { checkCones } from '../../problem/conic/compile.js';
import { type ConicSet, coordinateOf, dimension } from '../../problem/conic/program.js';
import { derive } from './derive.js';
import { matrixShape } from './shape.js';
import { TermsBuilder } from './terms.js';
import type { Affine, Scope, Shape } from './types.js';

/** Returns the first of the cone's coordinates. */
function declare(scope: Scope, cone: ConicSet): number {
  checkCones([cone]);
  const first = scope.coordinates;
  scope.cones.push(cone);
  scope.starts.push(first);
  scope.coordinates += dimension(cone);
  return first;
}

/** An unknown for each entry. */
export function plainVariable(scope: Scope, shape: Shape, type: 'free' | 'nonnegative' = 'free'): Affine {
  const size = shape.rows * shape.cols;
  const first = declare(scope, { type, size });
  const out = new TermsBuilder(size);
  for (let k = 0; k < size; k++) out.push(2 * k, first + 1 + k, 1);
  return derive('variable', shape, [], out.finish(), { owner: scope, constant: false });
}

/** A symmetric or Hermitian matrix. */
export function mirroredVariable(scope: Scope, size: number, complex: boolean, psd: boolean): Affine {
  const type = complex ? 'hermitian' : 'psd';
  const first = declare(scope, psd ? { type, size } : { type: 'free', size: dimension({ type, size }) });
  const out = new TermsBuilder(complex ? 2 * size * size - size : size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const unknown = first + 1 + coordinateOf(type, i, j);
      out.push(2 * (i * size + j), unknown, 1);
      if (complex) out.push(2 * (i * size + j) + 1, unknown + 1, Math.sign(i - j));
    }
  }
  const matrix = { first, type, size } as const;
  return derive('variable', matrixShape(size), [], out.finish(), { owner: scope, constant: false, complex, matrix });
}

export function isNonnegativeUnknown({ cones, starts }: Scope, unknown: number): boolean {
  let [low, high] = [0, starts.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (starts[middle] < unknown) low = middle;
    else high = middle - 1;
  }
  return cones[low].type === 'nonnegative';
}
