import { reportWithoutSystem, type SystemReport } from '../backend/system.js';
import { Clock } from '../methods/clock.js';
import { isInterruption } from '../methods/finding.js';
import { History } from '../methods/history.js';
import type { Run } from '../methods/method.js';
import type { Observer } from '../methods/path-following/observer.js';
import { isFeasible } from '../methods/path-following/start.js';
import type { MethodName, SolverOptions } from '../methods/types.js';
import { withWorkspace } from '../methods/workspace.js';
import { withValueUnit } from '../presolve/natural-units.js';
import { packProblem, packSolution } from '../problem/input/pack.js';
import type { Problem } from '../problem/types.js';
import { checkOptions } from './options.js';
import { attemptsOn } from './plan.js';
import { Subproblem } from './subproblem.js';
import type { Result } from './types.js';
import { figuresOf, inaccuracyWarning, messageOf, precisionAdvice } from './verdict/messages.js';

const NO_PAPER_START =
  'The start is not strictly feasible, so it was used as a warm start for the self-dual embedding.';

/** Solves on the calling thread. */
export async function solveProblem(input: Problem, options: SolverOptions = {}, observer?: Observer): Promise<Result> {
  const settings = checkOptions(options);
  const clock = new Clock(settings.timeLimit, settings.signal);
  return solvePacked({ problem: packProblem(input), settings, clock, observer });
}

/** The whole solve, once the problem and the options have been checked. */
export async function solvePacked(run: Run): Promise<Result> {
  const { settings, clock } = run;
  const problem = withValueUnit(run.problem);
  const start = settings.start ? packSolution(problem.blocks, problem.b.length, settings.start, 'start') : null;
  // An earlier result is a guess, and no start for Algorithm 1, even if it happens to be feasible.
  const asksForPaper = settings.method === 'long-step' && start !== null && !('status' in (settings.start ?? {}));
  clock.enter('check');
  const asPrinted = asksForPaper && (await withWorkspace(run, 0, (ws) => isFeasible(ws, problem, start)));
  const history = new History(problem.convention, settings, clock);
  const whole = new Subproblem({ ...run, problem, history, asPrinted }, start);

  const reports: (SystemReport & { method?: MethodName })[] = [];
  const departures: string[] = [];
  try {
    for await (const { target, run: attempt } of attemptsOn(whole, start)) {
      clock.enter('setup');
      const outcome = await attempt().catch((error: unknown) => target.fail(error));
      clock.enter('check');
      if (outcome) target.outcomes.push(outcome);
      if (outcome?.reason) departures.push(`The method ${outcome.finding.method} was left: ${outcome.reason}.`);
      if (outcome?.report && target.job.history.items === history.items)
        reports.push({ ...outcome.report, method: outcome.finding.method });
    }
  } catch (error) {
    await whole.fail(error);
  }
  const { verdict } = whole;
  if (!verdict) throw whole.refusal;

  const unused = isInterruption(verdict.ending)
    ? 'the solve was stopped first'
    : 'facial reduction settled the problem';
  if (reports.length === 0) reports.push(await reportWithoutSystem({ ...settings, precision: 'auto', unused }));
  const { status, method } = verdict;
  const { backend, adapter, gpuShare } = reports.find((report) => report.method === method) ?? reports[0];
  // Callers take the objective's error to be relative to 1 + |objective|. The warning judges it in its own unit.
  const figures = figuresOf(verdict, { ...whole.criteria, convention: run.problem.convention });
  const inaccuracy = inaccuracyWarning({ status, ...figuresOf(verdict, whole.criteria) }, settings.tolerance);
  return {
    status,
    message: [messageOf(verdict, whole), ...new Set(departures)].join(' '),
    ...figures,
    ...verdict.answer.solution,
    method,
    iterations: history.items.length,
    history: history.items,
    backend,
    adapter,
    gpuShare,
    seconds: clock.seconds(reports.reduce((sum, { waitSeconds }) => sum + waitSeconds, 0)),
    warnings: [
      ...new Set(reports.flatMap(({ warnings }) => warnings)),
      ...inaccuracy.map((text) => text + precisionAdvice(whole)),
      ...(asksForPaper && !asPrinted ? [NO_PAPER_START] : []),
    ],
  };
}
