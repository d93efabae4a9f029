// Path-following as a `Method`: presolve, a Newton system, and the iterations in f64 or in double-double.

import { openSystem, type SystemReport } from '../../backend/system.js';
import { type Boosts, boostsAt } from '../../presolve/boost.js';
import { naturalBoosts } from '../../presolve/natural-units.js';
import { type Presolved, prepare, reshape } from '../../presolve/presolve.js';
import type { Reduction } from '../../presolve/reduction.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Finding } from '../finding.js';
import { checkCertificate } from '../measure.js';
import type { Bid, Job, Method, Outcome } from '../method.js';
import { reshapedOf } from '../reshaped.js';
import type { MethodName } from '../types.js';
import { withWorkspace } from '../workspace.js';
import { followInDoubleDouble, preciseBid, wantsGuess } from './double-double/bid.js';
import { CLEAR_EIGENVALUE, maySearchLater } from './first-gram.js';
import { follow } from './follow.js';
import { createInstance, type Instance } from './instance.js';
import { f64Path } from './path.js';
import { iterationFlops, memoryRefusal } from './resources.js';
import { coldStart, feasibleStart, warmStart } from './start.js';
import { readPoint, unboundedRay } from './translation.js';

/** About the mean on SDPLIB. */
export const USUAL_ITERATIONS = 15;

/** The paper's step and the double-double iteration are for symmetric cones. */
function coneRefusal({ problem, settings }: Job, method: MethodName): LongstepError | null {
  const k = problem.blocks.findIndex(isNonsymmetric);
  if (k < 0 || (method !== 'long-step' && settings.precision !== 'double-double')) return null;
  const [field, value] = method === 'long-step' ? ['method', method] : ['precision', settings.precision];
  const message = `${field} ${value} cannot take ${problem.blocks[k].type} cones, such as block ${k + 1}: leave it out`;
  return new LongstepError('unsupported', message, { field });
}

function mayEscalate({ problem, settings }: Job): boolean {
  return settings.precision === 'auto' && !problem.blocks.some(isNonsymmetric);
}

/** A certificate that presolve found, if it holds on the caller's data. */
function earlyFinding({ problem, settings }: Job, method: MethodName, instance: Instance): Finding | undefined {
  const rays = [
    ['primal', instance.presolved.contradiction],
    ['dual', unboundedRay(instance)],
  ] as const;
  const ray = rays
    .flatMap(([side, found]) => (found ? [checkCertificate(instance.ws, problem, side, found)] : []))
    .find(({ error }) => error <= certificateTolerance(settings.tolerance));
  return ray && { method, precision: 'f64', ending: 'converged', points: [], ray: { ...ray, grade: 'conclusive' } };
}

/** What the work in f64 leaves once its memory is given up. With no finding, double-double is to start from `guess`. */
interface Stage {
  readonly presolved: Presolved;
  readonly finding?: Finding;
  readonly guess: Solution | null;
  readonly report: SystemReport;
}

/** Returns a presolved problem to begin again on, if it turns out late that constraints are dependent. */
async function inF64(
  ws: Workspace,
  job: Job,
  method: MethodName,
  presolved: Presolved,
  start: Solution | null,
  search?: () => Presolved,
): Promise<Stage | Presolved> {
  const { settings, clock, asPrinted } = job;
  const instance = await createInstance(ws, presolved, {
    embedded: !asPrinted,
    tolerance: settings.tolerance,
    dualScale: errorScales(job.problem).dual,
    hasStart: start !== null,
    keepDense: settings.backend === 'webgpu' || settings.precision !== 'auto',
  });
  const point = await (start
    ? (asPrinted ? feasibleStart : warmStart)(instance, start, settings.theta)
    : coldStart(instance));
  const precision = settings.precision === 'double-double' ? 'f64' : settings.precision;
  const unused = precision === settings.precision ? undefined : 'double-double arithmetic runs on the CPU';
  const opened = await openSystem(instance.constraints, { ...settings, precision, unused }, clock);
  try {
    const isOnDevice = opened.report().backend === 'webgpu';
    if (search && !(isOnDevice && (await opened.system.leastEigenvalue(point.scaling)) > CLEAR_EIGENVALUE)) {
      const searched = search();
      if (searched.problem !== presolved.problem) return searched;
    }
    let guess = unused && start ? await readPoint(instance, point, 'optimum') : null;
    let finding = earlyFinding(job, method, instance);
    if (!finding && !unused) {
      const keepGuess = mayEscalate(job) && wantsGuess(presolved) ? (kept: Solution) => (guess = kept) : undefined;
      finding = await follow(job, method, await f64Path(job, instance, opened.system, point, keepGuess));
    }
    const report = opened.report();
    return { presolved, finding, guess, report: { ...report, warnings: [...presolved.warnings, ...report.warnings] } };
  } finally {
    await opened.dispose();
  }
}

async function stageOf(
  job: Job,
  method: MethodName,
  reshaped: Reduction,
  start: Solution | null,
  flops: number,
): Promise<Stage> {
  let outcome = await withWorkspace(job, flops, (ws) => {
    const { prepared, search } = prepare(ws, reshaped);
    const isLater = !start && maySearchLater(prepared, job.settings);
    return isLater ? inF64(ws, job, method, prepared, start, search) : inF64(ws, job, method, search(), start);
  });
  while (!('report' in outcome)) {
    const searched = outcome;
    outcome = await withWorkspace(job, flops, (ws) => inF64(ws, job, method, searched, start));
  }
  return outcome;
}

/** The bid for solving `job.problem` by way of `reshaped`, which must be in the shape that `reshape` leaves. */
export function pathBid(job: Job, method: MethodName, reshaped: Reduction, boosts?: Boosts): Bid | LongstepError {
  const refusal = coneRefusal(job, method) ?? memoryRefusal(reshaped.problem);
  if (refusal) return refusal;
  const flops = iterationFlops(reshaped.problem);
  async function run(start: Solution | null): Promise<Outcome> {
    const before = job.history.items.length;
    const { presolved, finding, guess, report } = await stageOf(job, method, reshaped, start, flops);
    const steps = job.history.items.length - before;
    return {
      finding:
        finding ?? (await followInDoubleDouble(job, method, presolved, { guess, boosts }, Number.POSITIVE_INFINITY)),
      report,
      precise: mayEscalate(job) ? () => preciseBid(job, method, presolved, guess, steps, boosts) : undefined,
    };
  }
  return { flops: USUAL_ITERATIONS * flops, run };
}

/** The data only hint at the sizes in a rotated cone. A point that fell short shows them. */
function evenedOut(job: Job, method: MethodName, { points: [point], precision }: Finding): Bid | undefined {
  if (!point || precision !== 'f64' || job.asPrinted || job.history.isSpent(method)) return undefined;
  // Iterates that diverge show no size.
  if (point.doubt && point.doubt !== 'small-data') return undefined;
  const boosts = boostsAt(job.problem, point.solution, naturalBoosts(job.problem));
  const bid = boosts && pathBid(job, method, reshape(job.problem, false, boosts), boosts);
  return bid === null || bid instanceof LongstepError ? undefined : bid;
}

export function pathFollowing(name: MethodName, role: Method['role']): Method {
  function bid(job: Job): Bid | LongstepError {
    const first = pathBid(job, name, reshapedOf(job));
    if (first instanceof LongstepError) return first;
    return {
      flops: first.flops,
      async run(start, nextFlops) {
        const outcome = await first.run(start, nextFlops);
        return { ...outcome, again: () => evenedOut(job, name, outcome.finding) };
      },
    };
  }
  return { name, role, bid };
}
