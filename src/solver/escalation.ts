// When an f64 ending is not to be believed, whether double-double can be afforded, and what the two show together.
import type { Presolved } from '../presolve/presolve.js';
import type { Solution } from '../problem/types.js';
import { memoryLimitError } from '../runtime/errors.js';
import { heapLimit } from '../runtime/wasm/heap.js';
import { doubleDoubleCost } from './double-double/cost.js';
import { iterateInDoubleDouble } from './double-double/iterate.js';
import type { DdOutcome } from './double-double/judge.js';
import type { Run } from './iterate.js';
import type { Optimum } from './termination/answer.js';
import { ACCURATE, isInterruption, NEAR, objectiveErrorOf, settle, type Verdict } from './termination/verdict.js';
import type { Iteration } from './types.js';

/** Double-double multiply-adds that one core does in a few seconds. */
const FEW_SECONDS = 4e9;
/** A certificate that is exact to rounding is confirmed only where that takes a moment. */
const A_MOMENT = 2e8;
/** Double-double may also take this many times the solve so far, whose multiply-adds were the second times faster. */
const MOST_SLOWDOWN = 10;
const F64_SPEED = 16;
/** The steps that it is expected to take from a cold start, and from a point that is nearly optimal. */
const COLD_STEPS = 35;
const RESUMED_STEPS = 12;
/** It is cut off at this many times what it may cost. */
const OVERRUN = 3;

/** The work that it is worth to look further, which is zero if the verdict can be believed. */
function worthOf({ problem, settings }: Run, verdict: Verdict, workSoFar: number): number {
  const { answer, ending, isTrusted } = verdict;
  if (isInterruption(ending)) return 0;
  if (answer.kind === 'certificate') return verdict.grade === 'rounding' ? A_MOMENT : 0;
  const isAccurate = objectiveErrorOf(problem.convention, answer) <= ACCURATE * settings.tolerance;
  if (isTrusted && answer.error <= settings.tolerance && isAccurate) return 0;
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
  if (certificate) return { ending, answer: certificate, isTrusted: true };
  if (value) return settle(problem.convention, points, value, tolerance, incumbent);
  // A limit takes away nothing that f64 had earned.
  const hadEarned = incumbent || earlier?.answer.kind === 'certificate';
  if (earlier && hadEarned && isInterruption(ending)) return ending === 'aborted' ? { ...earlier, ending } : earlier;
  const rung = earlier && 'tried';
  const earned = [trusted, suspect ? undefined : incumbent].filter((point) => point !== undefined);
  if (earned.length > 0) return { ending, answer: leastError(earned), isTrusted: true, rung };
  const answer = leastError(earlier?.answer.kind === 'optimum' ? [...points, earlier.answer] : points);
  return { ending, answer, isTrusted: false, suspect, rung };
}

/** Goes on in double-double if the f64 verdict calls for it and the cost allows. */
export async function escalate(run: Run, presolved: Presolved, f64: Verdict, history: Iteration[]): Promise<Verdict> {
  if (run.settings.precision !== 'auto' || worthOf(run, f64, 0) === 0) return f64;
  const { work, coneWork, bytes } = doubleDoubleCost(presolved.problem);
  if (bytes > heapLimit()) return { ...f64, rung: 'too-large' };
  const affordable = worthOf(run, f64, (history.length * coneWork) / F64_SPEED) / work;
  const guess = earnedPoint(f64, run.settings.tolerance)?.solution ?? null;
  const isCold = process.env.WARM ? !guess : affordable >= COLD_STEPS;
  if (!isCold && !(guess && affordable >= RESUMED_STEPS)) return { ...f64, rung: 'too-slow' };
  const attempt = { presolved, guess: isCold ? null : guess, steps: OVERRUN * affordable };
  return combine(run, f64, await iterateInDoubleDouble(run, attempt, history));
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
  const attempt = { presolved, guess, steps: Number.POSITIVE_INFINITY };
  return combine(run, undefined, await iterateInDoubleDouble(run, attempt, history));
}
