// When an f64 ending is not to be believed, whether double-double can be afforded, and what the two show together.
import type { Presolved } from '../presolve/presolve.js';
import type { Solution } from '../problem/types.js';
import { memoryLimitError } from '../runtime/errors.js';
import { heapLimit } from '../runtime/wasm/pool.js';
import { doubleDoubleCost } from './double-double/cost.js';
import { type DdAttempt, iterateInDoubleDouble } from './double-double/iterate.js';
import type { DdOutcome } from './double-double/judge.js';
import type { DdSizes } from './double-double/point.js';
import type { Run, Trajectory } from './iterate.js';
import type { Optimum } from './termination/answer.js';
import { mayOweMargin } from './termination/margins.js';
import { ACCURATE, isInterruption, NEAR, objectiveErrorOf, settle, type Verdict } from './termination/verdict.js';
import type { Iteration } from './types.js';

/** Double-double multiply-adds that one core does in a few seconds. */
const FEW_SECONDS = 4e9;
/** A certificate that is exact to rounding, or an optimum that may owe a margin, is confirmed only where that takes a moment. */
const A_MOMENT = 2e8;
/** Double-double may also take this many times the solve so far. */
const MOST_SLOWDOWN = 10;
/** An f64 multiply-add is this many times faster. */
const F64_SPEED = 16;
/** The steps that it is expected to take from a cold start, and from a point that is nearly optimal. */
const COLD_STEPS = 35;
const RESUMED_STEPS = 12;
/** It is cut off at this many times what it may cost. */
const OVERRUN = 2;
/** A start that has shown nothing after this many steps is following a weakly infeasible problem outward. */
const MOST_STEPS = 120;
/** A cold start is the safer, and is preferred up to this much work. */
const RESTART_WORK = 5e8;
/**
 * A large Z removes the primal residual early, and a large X the dual. On an ill-posed problem the side that diverges
 * should start small, and which that is shows only afterwards.
 */
const COLD_SIZES: readonly DdSizes[] = [
  [2 ** 14, 1],
  [1, 2 ** 10],
];

type DdStart = Pick<DdAttempt, 'guess' | 'sizes'>;

/** The work that it is worth to look further, which is zero if the verdict can be believed. */
function worthOf({ problem, settings }: Run, verdict: Verdict, workSoFar: number): number {
  const { answer, ending, isTrusted } = verdict;
  if (isInterruption(ending)) return 0;
  if (answer.kind === 'certificate') return verdict.grade === 'likely' ? A_MOMENT : 0;
  const isAccurate = objectiveErrorOf(problem.convention, answer) <= ACCURATE * settings.tolerance;
  if (isTrusted && answer.error <= settings.tolerance && isAccurate)
    return !verdict.rung && mayOweMargin(problem, answer, settings.tolerance) ? A_MOMENT : 0;
  return Math.max(FEW_SECONDS, MOST_SLOWDOWN * workSoFar);
}

/** The point of a verdict that is `optimal` or `near-optimal`. */
function earnedPoint(verdict: Verdict | undefined, tolerance: number): Optimum | undefined {
  const answer = verdict?.isTrusted ? verdict.answer : undefined;
  return answer?.kind === 'optimum' && answer.error <= NEAR * tolerance ? answer : undefined;
}

function leastError(points: readonly Optimum[]): Optimum {
  return points.reduce((best, point) => (point.error < best.error ? point : best));
}

function combine({ problem, settings: { tolerance } }: Run, earlier: Verdict | undefined, outcome: DdOutcome): Verdict {
  const { ending, points, trusted, value, certificate, suspect } = outcome;
  const incumbent = earnedPoint(earlier, tolerance);
  if (value) return settle(problem.convention, points, value, tolerance, incumbent);
  if (certificate) return { ending, answer: certificate, isTrusted: true };
  // A limit takes away nothing that f64 had earned.
  const hadEarned = incumbent || earlier?.answer.kind === 'certificate';
  if (earlier && hadEarned && isInterruption(ending)) return ending === 'aborted' ? { ...earlier, ending } : earlier;
  const rung = earlier && 'tried';
  const earned = [trusted, suspect ? undefined : incumbent].filter((point) => point !== undefined);
  const optimal = earned.filter(({ error }) => error <= tolerance).toSorted((p, q) => p.valueError - q.valueError);
  if (earned.length > 0) return { ending, answer: optimal[0] ?? leastError(earned), isTrusted: true, rung };
  const answer = leastError(earlier?.answer.kind === 'optimum' ? [...points, earlier.answer] : points);
  return { ending, answer, isTrusted: false, suspect: suspect ?? (earlier?.rung && earlier.suspect), rung };
}

/** Whether the f64 iteration should keep a point for double-double to go on from. */
export function mayResume({ settings }: Run, { problem }: Presolved): boolean {
  if (settings.precision !== 'auto') return false;
  const { work } = doubleDoubleCost(problem);
  return COLD_STEPS * work > RESTART_WORK && RESUMED_STEPS * work <= FEW_SECONDS;
}

/** Goes on in double-double, from one start after another, while the verdict calls for it and the cost allows. */
export async function escalate(run: Run, presolved: Presolved, f64: Trajectory): Promise<Verdict> {
  const { history, guess } = f64;
  let { verdict } = f64;
  if (run.settings.precision !== 'auto' || worthOf(run, verdict, 0) === 0) return verdict;
  const { work, coneWork, bytes } = doubleDoubleCost(presolved.problem);
  if (bytes > heapLimit()) return { ...verdict, rung: 'too-large' };
  const lastStep = history.length + worthOf(run, verdict, (history.length * coneWork) / F64_SPEED) / work;
  const starts: DdStart[] = COLD_SIZES.map((sizes) => ({ sizes, guess: null }));
  if (guess && earnedPoint(verdict, run.settings.tolerance)) starts.unshift({ ...starts[0], guess });
  for (const start of starts) {
    const steps = lastStep - history.length;
    if (steps < (start.guess ? RESUMED_STEPS : COLD_STEPS)) return { rung: 'too-slow', ...verdict };
    const outcome = await iterateInDoubleDouble(
      run,
      { ...start, presolved, steps: Math.min(MOST_STEPS, OVERRUN * steps) },
      history,
    );
    // The steps left to a further start are not the caller's to worry about.
    if (verdict.rung && outcome.ending === 'iteration-limit' && !outcome.value && !outcome.certificate) break;
    verdict = combine(run, verdict, outcome);
    if (verdict.value || worthOf(run, verdict, 0) === 0) break;
  }
  return verdict;
}

/** The solve under `precision: 'double-double'`. */
export async function solveInDoubleDouble(
  run: Run,
  presolved: Presolved,
  guess: Solution | null,
  history: Iteration[],
): Promise<Verdict> {
  const { bytes } = doubleDoubleCost(presolved.problem);
  if (bytes > heapLimit()) throw memoryLimitError('solving this problem in double-double', bytes, heapLimit());
  const attempt = { presolved, guess, sizes: COLD_SIZES[0], steps: Number.POSITIVE_INFINITY };
  return combine(run, undefined, await iterateInDoubleDouble(run, attempt, history));
}
