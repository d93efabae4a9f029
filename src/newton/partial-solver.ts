// Projections with a partial Schur matrix, which is no guide by itself. So every direction takes conjugate gradients,
// and as many of their passes as can be go over the f32 copy of the data.
import type { Constraints } from '../constraints/constraints.js';
import { addScaled, norm } from '../linalg/dense/vector.js';
import type { ConjugateGradients, Descent, LinearOperator } from './conjugate-gradients.js';
import type { Accuracy, Projection } from './system.js';

/** A trial direction may be this many times less accurate than a step. */
const TRIAL_SLACK = 30;
/** Past this many steps for one direction, the full matrix is the cheaper way. */
const MOST_STEPS = 25;
/** The copy's rounding is not looked into while it takes up less than this share of the error allowed. */
const HARMLESS = 0.1;

/** One iteration's projections. */
export class PartialSolver {
  /** Whether the copy was too coarse to finish a direction on. */
  feelsRounding = false;
  private steps = 0;
  /** Once a direction has run out of steps, the iteration is all but sure to be redone, and spends no more. */
  private mostSteps = MOST_STEPS;
  /** What a step left of the error of the first trial direction. */
  private contraction: number | undefined;

  constructor(
    private readonly constraints: Constraints,
    private readonly gradients: ConjugateGradients,
    private readonly copy: LinearOperator,
    private readonly exact: LinearOperator,
  ) {}

  async estimate(projections: readonly Projection[], { direction }: Accuracy): Promise<boolean> {
    for (const { d, g, u } of projections) {
      d.all.set(g.all);
      u.fill(0);
    }
    const wanted = { residual: Number.POSITIVE_INFINITY, direction: TRIAL_SLACK * direction };
    const descent = await this.descend(this.copy, projections, [wanted, wanted], this.contraction);
    this.contraction ??= descent.contraction;
    return descent.converged;
  }

  async solve(projections: readonly Projection[], wanted: readonly Accuracy[]): Promise<Descent> {
    const rough = await this.descend(this.copy, projections, wanted);
    if (!rough.converged || (await this.liftExactly(projections, wanted))) return rough;
    const fine = await this.descend(this.exact, projections, wanted);
    this.feelsRounding ||= fine.steps > 0;
    return { ...fine, steps: rough.steps + fine.steps };
  }

  /** Tells the parts what their matrices cost in steps. */
  record(): void {
    for (const { partial } of this.constraints.dense) partial?.record(this.steps);
  }

  /**
   * d = g + Bᵀu from the f64 data, since an error there would stay in Z for good. Returns whether that changed too little
   * to matter. An error in B d does not stay: the next iteration measures it as part of the residual.
   */
  private liftExactly(projections: readonly Projection[], wanted: readonly Accuracy[]): Promise<boolean> {
    const { cone, scaled } = this.constraints;
    const { ws } = cone;
    // About ‖W‖, and so ‖B‖.
    const gain = norm(ws, scaled.scaling.all) ** 2 / Math.sqrt(cone.degree);
    return cone.scratch.lease(projections.length, async (lifted) => {
      await this.exact.multiplyTransposed(
        projections.map(({ u }) => u),
        lifted,
      );
      const shares = projections.map(({ d, g }, k) => {
        addScaled(ws, lifted[k].all, 1, g.all);
        addScaled(ws, d.all, -1, lifted[k].all);
        const change = norm(ws, d.all);
        d.all.set(lifted[k].all);
        return Math.max(change / wanted[k].direction, (gain * change) / wanted[k].residual);
      });
      return Math.max(...shares) <= HARMLESS;
    });
  }

  private async descend(
    b: LinearOperator,
    projections: readonly Projection[],
    wanted: readonly Accuracy[],
    contraction?: number,
  ): Promise<Descent> {
    const descent = await this.gradients.refine(b, projections, wanted, this.mostSteps, contraction);
    if (!descent.converged) this.mostSteps = 1;
    this.steps += descent.steps;
    return descent;
  }
}
