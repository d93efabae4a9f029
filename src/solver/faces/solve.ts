// The solve of a problem that has no interior: on its faces, and as a whole where they leave something to be desired.
import type { Face } from '../../presolve/faces/face.js';
import { reportValues } from '../../problem/convention.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import { checkCertificate, checkOptimum, type Optimum } from '../termination/answer.js';
import {
  ACCURATE,
  isInterruption,
  type KnownValue,
  NEAR,
  objectiveErrorOf,
  ownValue,
  relativeError,
  settle,
  type Verdict,
} from '../termination/verdict.js';
import { feasibilityProblem, isDeepInside } from './interior.js';
import { liftCertificate, liftPoint } from './lifted.js';
import { describeFaces, leadingSide, planFaces } from './plan.js';

/** Two values differ if they are this many times their errors and the tolerance apart. */
const APART = 10;
/** The smaller the residual of an interior point, the thinner the feasible set that it can vouch for. */
const PROBE_TOLERANCE = 1e-11;

/** A solve in f64. */
export interface Trial {
  readonly verdict: Verdict;
  /** The verdict after double-double, where that is called for. */
  climb(): Promise<Verdict>;
}

export interface Iterations {
  /** Its steps go into the result's history. */
  solve(problem: PackedProblem, start: Solution | null): Promise<Trial>;
  /** A solve on the side, in f64. */
  probe(problem: PackedProblem, tolerance: number): Promise<Verdict | undefined>;
}

class FaceSolve {
  private whole?: Promise<Trial>;

  constructor(
    private readonly problem: PackedProblem,
    private readonly start: Solution | null,
    private readonly tolerance: number,
    private readonly iterations: Iterations,
  ) {}

  solveWhole(): Promise<Trial> {
    this.whole ??= this.iterations.solve(this.problem, this.start);
    return this.whole;
  }

  /** The optimum that a verdict has shown. A face has the same objective as the whole. */
  shownBy({ answer, isTrusted, value }: Verdict): Omit<KnownValue, 'source'> | undefined {
    if (value || answer.kind !== 'optimum' || !isTrusted || answer.error > NEAR * this.tolerance) return value;
    return { value: ownValue(this.problem.convention, answer), error: answer.valueError };
  }

  isFinal({ answer, ending, isTrusted }: Verdict): boolean {
    if (answer.kind === 'certificate' || isInterruption(ending)) return true;
    const isAccurate = objectiveErrorOf(this.problem.convention, answer) <= ACCURATE * this.tolerance;
    return isTrusted && answer.error <= this.tolerance && isAccurate;
  }

  async solveOn(ws: Workspace, faces: readonly Face[]): Promise<Verdict> {
    const { problem, tolerance } = this;
    const last = faces.at(-1);
    const reduced = last && (await this.solveReduced(ws, faces, last));
    if (!last || !reduced) return (await this.solveWhole()).climb();
    const { answer, ending } = reduced;
    if (answer.kind === 'certificate') return liftCertificate(ws, problem, faces, answer, tolerance);
    const points = liftPoint(ws, problem, faces, answer.solution, tolerance);
    const best = points.reduce((least, point) => (point.error < least.error ? point : least));
    if (isInterruption(ending)) {
      // A limit takes away nothing that a solve of the whole had earned.
      const earlier = (await this.whole)?.verdict;
      if (earlier && this.shownBy(earlier)) return ending === 'aborted' ? { ...earlier, ending } : earlier;
      return { ending, answer: best, isTrusted: false };
    }
    const shown = this.shownBy(reduced);
    if (!shown) {
      const rough = { value: ownValue(problem.convention, answer), error: answer.valueError };
      return this.heldAgainst(rough, await this.solveOn(ws, []), faces);
    }

    const others = best.error > tolerance || this.whole ? await this.pointsOfWhole(ws, shown, best) : [];
    if (last.side !== leadingSide(problem) && others.length === 0 && !(await this.hasInterior(ws, last, answer))) {
      return this.heldAgainst(shown, await this.solveOn(ws, faces.slice(0, -1)), faces);
    }
    const source = `on a face of the cone, after ${describeFaces(faces)}`;
    if (relativeError(problem.convention, shown.error, shown.value) <= ACCURATE * tolerance) {
      return settle(problem.convention, [...points, ...others], { ...shown, source }, tolerance, others[0]);
    }
    const chosen = others.reduce((least, point) => (point.error < least.error ? point : least), best);
    return {
      ending,
      answer: { ...chosen, valueError: Math.max(chosen.valueError, shown.error) },
      isTrusted: true,
      rung: reduced.rung,
    };
  }

  /** Null if the face is past a limit that the whole may be within, as when only tiny data is left. */
  private async solveReduced(ws: Workspace, faces: readonly Face[], last: Face): Promise<Verdict | null> {
    const answer = last.contradiction && checkCertificate(ws, last.problem, last.side, last.contradiction);
    if (answer && answer.error <= certificateTolerance(this.tolerance))
      return { ending: 'converged', answer, isTrusted: true };
    const start = this.start && faces.reduce((point, face) => face.reduce(point), this.start);
    try {
      return await (await this.iterations.solve(last.problem, start)).climb();
    } catch (error) {
      if (error instanceof LongstepError && error.code === 'limit') return null;
      throw error;
    }
  }

  private differ(first: Omit<KnownValue, 'source'>, value: number): boolean {
    const excess = Math.abs(first.value - value) - APART * first.error;
    return relativeError(this.problem.convention, excess, first.value) > APART * this.tolerance;
  }

  /**
   * A lifted point is one guess among many, and the whole problem may well have a better one. That counts if it has the
   * face's value. If not, its other side may still do beside the reported side from the face.
   */
  private async pointsOfWhole(ws: Workspace, shown: Omit<KnownValue, 'source'>, lifted: Optimum): Promise<Optimum[]> {
    const { problem, tolerance } = this;
    const { answer, isTrusted } = (await this.solveWhole()).verdict;
    if (answer.kind !== 'optimum' || !isTrusted) return [];
    const isNear = ({ error }: Optimum): boolean => error <= NEAR * tolerance;
    if (isNear(answer) && !this.differ({ ...shown, error: shown.error / APART }, ownValue(problem.convention, answer)))
      return [answer];
    const [ofX, ofZ] = leadingSide(problem) === 'primal' ? [lifted, answer] : [answer, lifted];
    return [checkOptimum(ws, problem, { ...ofZ.solution, X: ofX.solution.X })].filter(isNear);
  }

  private async hasInterior(ws: Workspace, { problem }: Face, optimum: Optimum): Promise<boolean> {
    const side = leadingSide(this.problem);
    if (isDeepInside(ws, problem, side, optimum.solution)) return true;
    const bare = feasibilityProblem(problem, side);
    const answer = (await this.iterations.probe(bare, PROBE_TOLERANCE))?.answer;
    return answer?.kind === 'optimum' && isDeepInside(ws, bare, side, answer.solution);
  }

  /** A verdict loses its trust if a face has another value: either it is wrong, or the two sides have a gap. */
  private heldAgainst(onFace: Omit<KnownValue, 'source'>, verdict: Verdict, faces: readonly Face[]): Verdict {
    const claimed = this.shownBy(verdict);
    const isOwnSide = verdict.value !== undefined && faces.length > 1;
    if (!claimed || isOwnSide || !this.differ({ ...onFace, error: onFace.error + claimed.error }, claimed.value))
      return verdict;
    const { objective } = reportValues(this.problem.convention, onFace.value, onFace.value);
    const note = `After ${describeFaces(faces)} the objective is about ${objective.toPrecision(7)}, which could not be confirmed: the primal and the dual may have different values.`;
    return { ...verdict, isTrusted: false, value: undefined, note };
  }
}

export async function solveWithFaces(
  problem: PackedProblem,
  start: Solution | null,
  tolerance: number,
  iterations: Iterations,
): Promise<Verdict> {
  const solve = new FaceSolve(problem, start, tolerance, iterations);
  let plan = planFaces(problem, 'quick');
  if (!plan.isUrgent) {
    const whole = await solve.solveWhole();
    const isFinal = solve.isFinal(whole.verdict);
    if (!isFinal && plan.isUnfinished) plan = planFaces(problem, 'thorough');
    if (isFinal || plan.faces.length === 0) return whole.climb();
  }
  const ws = await Workspace.create();
  try {
    return await solve.solveOn(ws, plan.faces);
  } finally {
    ws.dispose();
  }
}
