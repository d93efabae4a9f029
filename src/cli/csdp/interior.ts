// csdp factors the X and Z of a start, and gives up if either is singular, as a solution can be to rounding.
import { cholesky } from '../../linalg/dense/cholesky.js';
import { reportValues } from '../../problem/convention.js';
import { measure } from '../../problem/measures/dimacs.js';
import { largestMagnitude } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Block } from '../../problem/types.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import type { Result } from '../../solver/types.js';

/** Shifts of a diagonal, relative to its block's largest entry. More than the last would be no matter of rounding. */
const SHIFTS = [0, 1e-30, 1e-24, 1e-20, 1e-18, 1e-17, 1e-16, 1e-15, 1e-14, 1e-13];

function shifted(values: Float64Array, { type, size }: Block, shift: number): Float64Array {
  if (type === 'nonnegative') return values.map((value) => (value > 0 ? value : value + shift));
  const copy = values.slice();
  for (let i = 0; i < size; i++) copy[i * (size + 1)] += shift;
  return copy;
}

/** With a margin, since another program's factorization rounds differently. */
function isInterior(ws: Workspace, values: Float64Array, { type, size }: Block): boolean {
  if (type === 'nonnegative') return values.every((value) => value > 0);
  return ws.scope(() => {
    const copy = ws.temp(values.length);
    copy.set(values);
    for (let i = 0; i < size; i++) copy[i * (size + 1)] *= 1 - 4 * Number.EPSILON;
    return cholesky(ws, copy, size);
  });
}

function insideBlock(ws: Workspace, values: Float64Array, block: Block): Float64Array {
  // csdp has no other cones.
  if (block.type !== 'psd' && block.type !== 'nonnegative') return values;
  const largest = largestMagnitude(values) || 1;
  for (const shift of SHIFTS) {
    const moved = shift === 0 ? values : shifted(values, block, shift * largest);
    if (isInterior(ws, moved, block)) return moved;
  }
  return values;
}

/** The result with X and Z strictly inside their cones, and measured again. */
export async function movedInside(problem: PackedProblem, result: Result): Promise<Result> {
  if (result.certificateError !== null) return result;
  const ws = await Workspace.create();
  const [X, Z] = [result.X, result.Z].map((parts) => parts.map((part, k) => insideBlock(ws, part, problem.blocks[k])));
  if (X.every((part, k) => part === result.X[k] && Z[k] === result.Z[k])) return result;
  const { errors, primalValue, dualValue } = measure(ws, problem, { X, y: result.y, Z });
  return { ...result, X, Z, errors, ...reportValues(problem.convention, primalValue, dualValue) };
}
