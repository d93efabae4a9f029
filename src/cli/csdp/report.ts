// A result in csdp's terms: its measures, its return codes and its lines, trailing spaces included.

import { exponential } from '../../formats/sdpa/solution.js';
import { dotProduct } from '../../linalg/dense/vector.js';
import type { Iteration } from '../../methods/types.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { applyConstraints, costOf, dualResidualNorm, squaredNorm } from '../../problem/operators.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Result } from '../../solver/types.js';
import type { Parameters } from './params.js';

export interface CsdpVerdict {
  readonly code: number;
  readonly lines: string[];
}

/** Within this many times its tolerances, csdp calls a point a partial success. */
const PARTIAL = 1000;

function signed(value: number): string {
  return `${value < 0 ? '' : ' '}${exponential(value, 7)}`;
}

export function iterationLine({ iteration, step, objective, dualObjective }: Iteration): string {
  const length = exponential(step, 2);
  return `Iter: ${String(iteration).padStart(2)} Ap: ${length} Pobj: ${signed(objective)} Ad: ${length} Dobj: ${signed(dualObjective)} `;
}

function infeasible(side: 'primal' | 'dual', proof: string): CsdpVerdict {
  const lines = [`Declaring ${side} infeasibility.`, `Success: SDP is ${side} infeasible`];
  return { code: side === 'primal' ? 1 : 2, lines: [...lines, `Certificate of ${side} infeasibility: ${proof}`] };
}

function certificateVerdict(problem: PackedProblem, { status, X, y, Z }: Result): CsdpVerdict {
  if (status === 'primal-infeasible') {
    const [cost, norm] = [-dotProduct(problem.b, y), dualResidualNorm(problem, y, Z, 0)];
    return infeasible('primal', `a'*y=${exponential(cost, 5)}, ||A'(y)-Z||=${exponential(norm, 5)}`);
  }
  const residual = applyConstraints(problem, X);
  const [cost, norm] = [-costOf(problem, X), Math.sqrt(dotProduct(residual, residual))];
  return infeasible('dual', `tr(CX)=${exponential(cost, 5)}, ||A(X)||=${exponential(norm, 5)}`);
}

/** csdp divides the residuals by 2-norms of the data, where the DIMACS errors use the largest entry. */
function relativeResiduals(problem: PackedProblem, { errors }: Result): { primal: number; dual: number } {
  const scales = errorScales(problem);
  const costNorm = Math.sqrt(problem.blocks.reduce((sum, block) => sum + squaredNorm(block, block.cost), 0));
  return {
    primal: (errors[0] * scales.primal) / (1 + Math.sqrt(dotProduct(problem.b, problem.b))),
    dual: (errors[2] * scales.dual) / (1 + costNorm),
  };
}

function statusLines(excess: number, { status, message }: Result): CsdpVerdict {
  // A stalled solve may have small errors that the solver has found to mislead.
  const isVouchedFor = status !== 'optimal-value' && status !== 'stalled';
  if (excess <= 1 && isVouchedFor) return { code: 0, lines: ['Success: SDP solved'] };
  if (status === 'optimal-value' || (excess <= PARTIAL && status !== 'aborted')) {
    return { code: 3, lines: ['Partial Success: SDP solved with reduced accuracy'] };
  }
  const [code, cause] =
    status === 'iteration-limit' ? [4, 'Maximum iterations reached. '] : [status === 'aborted' ? 10 : 7, message];
  return { code, lines: [cause, `Failure: return code is ${code} `] };
}

/** The result must be in csdp's convention. */
export function csdpVerdict(problem: PackedProblem, result: Result, parameters: Parameters): CsdpVerdict {
  if (result.certificateError !== null) return certificateVerdict(problem, result);
  const { axtol, atytol, objtol, usexzgap } = parameters;
  const { primal, dual } = relativeResiduals(problem, result);
  const [, outsideX, , outsideZ, realGap, xzGap] = result.errors;
  const excess = Math.max(
    Math.max(primal, outsideX) / axtol,
    Math.max(dual, outsideZ) / atytol,
    Math.abs(usexzgap ? xzGap : realGap) / objtol,
    // X•Z can vanish while the objectives are far apart, and that is no success.
    Math.abs(realGap) / (PARTIAL * objtol),
  );
  const { code, lines } = statusLines(excess, result);
  lines.push(
    `Primal objective value: ${exponential(result.objective, 7)} `,
    `Dual objective value: ${exponential(result.dualObjective, 7)} `,
    `Relative primal infeasibility: ${exponential(primal, 2)} `,
    `Relative dual infeasibility: ${exponential(dual, 2)} `,
    `Real Relative Gap: ${exponential(realGap, 2)} `,
    `XZ Relative Gap: ${exponential(xzGap, 2)} `,
    `DIMACS error measures: ${result.errors.map((error) => exponential(error, 2)).join(' ')}`,
  );
  return { code, lines };
}
