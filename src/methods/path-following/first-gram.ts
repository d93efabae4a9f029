// At X = Z = I the Schur matrix is the Gram matrix of the constraints. Where a device forms and factors it, that factor
// stands in for presolve's own, and the host searches for dependent constraints only if it leaves a doubt.
import { mayUseGpu } from '../../backend/open.js';
import { schurFlops } from '../../constraints/dense/group.js';
import type { Presolved } from '../../presolve/presolve.js';
import type { Settings } from '../types.js';

/** With fewer constraints, the search takes no time worth saving. */
const LEAST_CONSTRAINTS = 100;
/** Far above the rounding of any rung, for constraints of norm 1. */
export const CLEAR_EIGENVALUE = 1e-3;

/** Whether the search can wait for the first iteration of a cold start. */
export function maySearchLater({ problem: { blocks, b }, norms }: Presolved, settings: Settings): boolean {
  const dense = blocks.find(
    ({ type, rows }) => type === 'psd' && rows.kind === 'dense' && rows.constraints.length === b.length,
  );
  if (!dense || b.length < LEAST_CONSTRAINTS || b.length > dense.cost.length || norms.includes(0)) return false;
  if (settings.precision !== 'auto' || settings.maxIterations === 0 || blocks.some(({ type }) => type === 'free'))
    return false;
  return mayUseGpu(schurFlops([dense.size], b.length), settings);
}
