// The starts from which double-double can go on, and what each would take.
import type { Boosts } from '../../../presolve/boost.js';
import { type Presolved, presolve, reshape } from '../../../presolve/presolve.js';
import type { Solution } from '../../../problem/types.js';
import { memoryLimitError } from '../../../runtime/errors.js';
import { heapLimit } from '../../../runtime/wasm/pool.js';
import type { Finding } from '../../finding.js';
import type { Job, PreciseBid } from '../../method.js';
import type { MethodName } from '../../types.js';
import { withWorkspace } from '../../workspace.js';
import { follow } from '../follow.js';
import { iterationFlops } from '../resources.js';
import { doubleDoubleCost, FEW_SECONDS } from './cost.js';
import { type DdStart, ddPath } from './path.js';
import type { DdSizes } from './point.js';
import { DdProblem } from './problem.js';

/** An f64 multiply-add is this many times faster. */
const F64_SPEED = 16;
/** The steps that it is expected to take from a cold start, and from a point that is nearly optimal. */
const COLD_STEPS = 35;
const WARM_STEPS = 12;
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

/** Whether the f64 iteration should keep a point to go on from. */
export function wantsGuess({ problem }: Presolved): boolean {
  const { work } = doubleDoubleCost(problem);
  return COLD_STEPS * work > RESTART_WORK && WARM_STEPS * work <= FEW_SECONDS;
}

export async function followInDoubleDouble(
  job: Job,
  method: MethodName,
  ofF64: Presolved,
  { guess, sizes = COLD_SIZES[0], boosts }: Partial<DdStart> & { readonly boosts?: Boosts },
  mostSteps: number,
): Promise<Finding> {
  const { bytes } = doubleDoubleCost(ofF64.problem);
  if (bytes > heapLimit()) throw memoryLimitError('solving this problem in double-double', bytes, heapLimit());
  job.clock.enter('setup');
  const presolved = job.problem.blocks.some(({ type }) => type === 'rotated-second-order')
    ? await withWorkspace(job, 0, (ws) => presolve(ws, reshape(job.problem, job.asPrinted, boosts, true)))
    : ofF64;
  const finding = await withWorkspace(job, iterationFlops(presolved.problem), (ws) =>
    follow(job, method, ddPath(job, new DdProblem(ws, presolved), { guess: guess ?? null, sizes }, mostSteps)),
  );
  // An inexact reduction proves no value. Its points are measured on the caller's data, and speak for themselves.
  return presolved.warnings.length > 0 ? { ...finding, value: undefined } : finding;
}

/** After `stepsSoFar` steps in f64. */
export function preciseBid(
  job: Job,
  method: MethodName,
  presolved: Presolved,
  guess: Solution | null,
  stepsSoFar: number,
  boosts?: Boosts,
): PreciseBid {
  const { work, coneWork, bytes } = doubleDoubleCost(presolved.problem);
  const starts: Partial<DdStart>[] = [...(guess ? [{ guess }] : []), ...COLD_SIZES.map((sizes) => ({ sizes }))];
  return {
    work,
    workSoFar: (stepsSoFar * coneWork) / F64_SPEED,
    fits: bytes <= heapLimit(),
    starts: starts.map((start) => ({
      isWarm: 'guess' in start,
      steps: start.guess ? WARM_STEPS : COLD_STEPS,
      run: (mostSteps) => followInDoubleDouble(job, method, presolved, { ...start, boosts }, mostSteps),
    })),
  };
}
