import { constraintNorms } from '../problem/operators.js';
import { type PackedProblem, zeroSolution } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import { type Boosts, boostCones } from './boost.js';
import { separateFreeColumns } from './dependent/free-columns.js';
import { dropDependent } from './dependent.js';
import { embedCones } from './embed.js';
import { balanceAroundBounds } from './loose.js';
import { naturalBoosts } from './natural-units.js';
import { joinSplitVariables } from './pairs.js';
import { rangeError } from './range.js';
import { chain, type Reduction, unchanged } from './reduction.js';
import { regroupBlocks } from './regroup.js';
import { raiseTinyBlocks } from './tiny.js';

export interface Presolved extends Reduction {
  /** The norm of each constraint of `problem`. None is zero. */
  readonly norms: Float64Array;
  /** A candidate certificate that the caller's (P) is infeasible, from constraints that contradict each other. */
  readonly contradiction: Solution | null;
  /** There is one only if constraints were dropped that do not follow exactly from the rest. */
  readonly warnings: readonly string[];
}

/**
 * The reductions that change the shape of the blocks. They leave no `hermitian` or rotated block, and at most one
 * `nonnegative` and one `free` block. With `keepPath` the cone, and so the central path, stays the caller's.
 */
export function reshape(problem: PackedProblem, keepPath: boolean, boosts?: Boosts, isExact = false): Reduction {
  const boosted = chain(unchanged(problem), keepPath ? null : boostCones(problem, boosts ?? naturalBoosts(problem)));
  const embedded = chain(boosted, embedCones(boosted.problem, isExact));
  const regrouped = chain(embedded, regroupBlocks(embedded.problem, !keepPath));
  const joined = keepPath ? null : joinSplitVariables(regrouped.problem);
  return joined ? chain(chain(regrouped, joined), regroupBlocks(joined.problem, false)) : regrouped;
}

/** The problem in better units where there are any, and the norms of its constraints. */
function balance(reshaped: Reduction): [Reduction, Float64Array] {
  const norms = constraintNorms(reshaped.problem);
  const error = rangeError(reshaped.problem, norms);
  if (error) throw error;
  const scaling = balanceAroundBounds(reshaped.problem, norms);
  if (!scaling) return [reshaped, norms];
  const scaled = constraintNorms(scaling.problem);
  return rangeError(scaling.problem, scaled) ? [reshaped, norms] : [chain(reshaped, scaling), scaled];
}

/** The reductions that change only units, and the norms of the constraints that they leave. */
export function rescale(reshaped: Reduction): [Reduction, Float64Array] {
  return balance(chain(reshaped, raiseTinyBlocks(reshaped.problem)));
}

/** The reductions that look at the numbers, but for the search for dependent constraints, which `search` adds. */
export function prepare(ws: Workspace, reshaped: Reduction): { prepared: Presolved; search(): Presolved } {
  const [balanced, balancedNorms] = rescale(reshaped);
  const columns = separateFreeColumns(ws, balanced.problem, reshaped.problem);
  const separated = chain(balanced, columns);
  const { problem } = separated;
  const given = columns ? constraintNorms(problem) : balancedNorms;
  function search(): Presolved {
    const { reduction, norms, ray, warnings } = dropDependent(ws, problem, given, () => reshaped.problem);
    const contradiction = ray && separated.restore({ ...zeroSolution(problem), y: ray });
    return { ...chain(separated, reduction), norms, contradiction, warnings };
  }
  return { prepared: { ...separated, norms: given, contradiction: null, warnings: [] }, search };
}

/** All the reductions that look at the numbers. */
export function presolve(ws: Workspace, reshaped: Reduction): Presolved {
  return prepare(ws, reshaped).search();
}
