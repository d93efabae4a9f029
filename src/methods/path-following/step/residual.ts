import { combine, scale } from '../../../linalg/dense/vector.js';
import type { Instance } from '../instance.js';
import type { Point } from '../point.js';

/** By the time the dual residual has fallen to this share, the large steps are over, and their rounding is still small. */
const SETTLED_RESIDUAL = 1e-8;
/** A solution that is huge beside the start has made τ smaller than this. */
const SMALL_TAU = 1e-3;

/** Whether a step took the residual below that share. On the way to a huge solution it does so again, relative to τ. */
export function hasSettled({ embedding }: Instance, before: Point, after: Point): boolean {
  const crosses = (from: number, to: number): boolean => from > SETTLED_RESIDUAL && to <= SETTLED_RESIDUAL && to > 0;
  const tau = embedding.tau(after);
  return (
    crosses(before.rho, after.rho) || (tau < SMALL_TAU && crosses(before.rho / embedding.tau(before), after.rho / tau))
  );
}

/**
 * Z is kept twice: in the scaling, which stays inside the cone, and as Cτ − 𝒜*y − ρR, which is reported. The rounding of
 * the first steps sets them apart, and on badly scaled data that alone can leave the reported Z outside its cone. Where
 * the scaling can be inverted, this moves the difference into R, so that later steps remove it.
 */
export async function remeasureResidual(instance: Instance, point: Point): Promise<void> {
  const { ws, cone, constraints, embedding, firstResidual, blocks } = instance;
  if (blocks.every(({ type }) => type === 'psd')) return;
  await cone.scratch.lease(2, async ([slack, z]) => {
    await constraints.adjoint(point.y, slack);
    combine(ws, slack.all, embedding.tau(point), instance.C.all, -1, slack.all);
    cone.runs.forEach((run, r) => {
      if (!run.unscaleDual) return;
      run.unscaleDual(point.scaling.runs[r], point.v.runs[r], z.runs[r]);
      combine(ws, z.runs[r], 1, slack.runs[r], -1, z.runs[r]);
      scale(ws, firstResidual.runs[r], 1 / point.rho, z.runs[r]);
    });
  });
  embedding.setEntry(firstResidual, 0);
}
