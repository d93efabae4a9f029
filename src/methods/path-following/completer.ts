// Takes what was found on the cliques to the caller's problem, with as few completions of X as it can.
import type { Decomposition } from '../../presolve/chordal/decompose.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { measure, worstError } from '../../problem/measures/dimacs.js';
import type { DimacsErrors, Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Certificate, Finding, Optimum } from '../finding.js';
import { checkCertificate, checkOptimum, graded } from '../measure.js';
import type { Job } from '../method.js';

/** A point whose cliques agree, and the errors that it will have. */
interface Agreed {
  readonly solution: Solution;
  readonly errors: DimacsErrors;
}

export class Completer {
  /** The best point that has been completed, and the last that was tried. */
  private best: Optimum | undefined;
  private latest: Solution | undefined;
  private dualResidual = Number.POSITIVE_INFINITY;

  constructor(
    private readonly job: Job,
    private readonly decomposition: Decomposition,
  ) {}

  /** A point that passes on the cliques may fail on the whole. The iterations then go on, for as long as they halve its error. */
  readonly isEnough = (ws: Workspace, { solution }: Optimum): boolean => {
    const { tolerance } = this.job.settings;
    const [agreed, residualBefore] = [this.agree(ws, solution), this.dualResidual];
    // The cliques' dual residuals add up, and no completion changes that.
    this.dualResidual = agreed.errors[2];
    if (this.dualResidual > tolerance && this.dualResidual < residualBefore / 2) return false;
    const before = this.best?.error ?? Number.POSITIVE_INFINITY;
    const { error } = this.bestWith(ws, solution, agreed);
    return error <= tolerance || !(error < before / 2);
  };

  finding(ws: Workspace, found: Finding): Finding {
    const ray = found.ray && this.ray(ws, found.ray);
    // Double-double keeps many points, and each would take as much memory as the answer.
    const [least] = found.points.toSorted((p, q) => p.error - q.error);
    const kept = found.points.filter((point, k, all) => point === least || k === all.length - 1);
    const points = kept.map(({ solution, doubt }): Optimum => {
      if (found.precision !== 'f64') return { ...this.point(ws, solution, this.agree(ws, solution)), doubt };
      const known = solution === this.latest ? this.best : undefined;
      return { ...(known ?? this.bestWith(ws, solution, this.agree(ws, solution))), doubt };
    });
    if (points.length === 0 && ray?.grade === 'doubtful')
      points.push({ ...checkOptimum(ws, this.job.problem, ray.solution), doubt: 'ray' });
    return { ...found, points, ray };
  }

  private agree(ws: Workspace, given: Solution): Agreed {
    const solution = this.decomposition.agree(ws, given);
    return { solution, errors: measure(ws, this.decomposition.problem, solution).errors };
  }

  /**
   * Making the parts agree first keeps the primal residual small. But it raises X's diagonal, and so X•Z where (P) has
   * no interior and Z is huge. Completing them as they are keeps X•Z, and may magnify the residual.
   */
  private point(ws: Workspace, given: Solution, agreed: Agreed): Optimum {
    const { problem, settings } = this.job;
    const completed = (point: Solution): Optimum => checkOptimum(ws, problem, this.decomposition.restore(ws, point));
    const error = worstError(agreed.errors);
    if (error <= Math.max(settings.tolerance, agreed.errors[2])) return completed(agreed.solution);
    const first = completed(given);
    if (first.error <= error) return first;
    const second = completed(agreed.solution);
    return second.error < first.error ? second : first;
  }

  private bestWith(ws: Workspace, solution: Solution, agreed: Agreed): Optimum {
    const point = this.point(ws, solution, agreed);
    this.latest = solution;
    if (!this.best || point.error < this.best.error) this.best = point;
    return this.best;
  }

  /** It keeps its grade only if it holds on the caller's data too. */
  private ray(ws: Workspace, found: Certificate): Certificate {
    const { problem, settings } = this.job;
    const ray = checkCertificate(ws, problem, found.side, this.decomposition.restore(ws, found.solution));
    if (found.grade === 'doubtful' || !(ray.error <= certificateTolerance(settings.tolerance)))
      return Number.isFinite(ray.error) ? ray : { ...ray, error: found.error };
    return graded(ws, problem, ray).grade === 'doubtful' ? ray : { ...ray, grade: found.grade };
  }
}
