import { exponential } from '../../formats/sdpa/solution.js';
import { reportInfeasible, reportValues } from '../../problem/convention.js';
import { packProblem } from '../../problem/input/pack.js';
import { certificateTolerance } from '../../problem/measures/certificate.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { DimacsErrors, Solution } from '../../problem/types.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import { certificateError, checkOptimum } from '../../solver/termination/answer.js';
import { numberFlag, parseArguments } from '../arguments.js';
import { loadProblem, loadSolution, refuseTwoStandardInputs } from '../input.js';
import { CommandError } from '../process.js';
import { type Figures, figuresText, isAnswer } from '../report.js';

const FLAGS = { tolerance: { type: 'string' }, json: { type: 'boolean' } } as const;
const NEAR_OPTIMAL_FACTOR = 1000;

function asCertificate(
  ws: Workspace,
  problem: PackedProblem,
  solution: Solution,
  tolerance: number,
): Figures | undefined {
  const primal = certificateError(ws, problem, 'primal', solution);
  const dual = certificateError(ws, problem, 'dual', solution);
  const error = Math.min(primal, dual);
  const bound = certificateTolerance(tolerance);
  if (!(error <= bound)) return undefined;
  return {
    status: reportInfeasible(problem.convention, primal <= dual ? 'primal' : 'dual'),
    message: `The file is a certificate of infeasibility, with a relative error within ${bound}.`,
    objective: Number.NaN,
    dualObjective: Number.NaN,
    objectiveError: Number.NaN,
    errors: new Array(6).fill(Number.NaN) as DimacsErrors,
    certificateError: error,
  };
}

function judge(ws: Workspace, problem: PackedProblem, solution: Solution, tolerance: number): Figures {
  const { errors, primalValue, dualValue, valueError, block, error: worst } = checkOptimum(ws, problem, solution);
  const values = reportValues(problem.convention, primalValue, dualValue);
  const figures = {
    ...values,
    objectiveError: valueError / (1 + Math.abs(values.objective)),
    errors,
    certificateError: null,
  };
  const where = block.error > 0 ? ` in ${block.place}, beside its own data` : '';
  if (worst <= tolerance) return { status: 'optimal', message: `All six errors are within ${tolerance}.`, ...figures };
  return (
    asCertificate(ws, problem, solution, tolerance) ?? {
      status: worst <= NEAR_OPTIMAL_FACTOR * tolerance ? 'near-optimal' : 'not-optimal',
      message: `The worst error is ${exponential(worst, 1)}${where}, above ${tolerance}, and the file is no certificate.`,
      ...figures,
    }
  );
}

export async function runCheck(args: string[]): Promise<number> {
  const { files, values } = parseArguments('check', args, ['FILE', 'SOLUTION'], FLAGS);
  const tolerance = numberFlag('tolerance', values.tolerance ?? '1e-7');
  if (!(tolerance > 0 && tolerance < 1))
    throw new CommandError(`--tolerance must be between 0 and 1, not ${tolerance}`);
  refuseTwoStandardInputs(files[0], files[1]);
  const problem = await loadProblem(files[0]);
  const solution = await loadSolution(files[1], problem);
  const figures = judge(await Workspace.create(), packProblem(problem), solution, tolerance);
  console.log(values.json ? JSON.stringify(figures) : figuresText(figures));
  return isAnswer(figures.status) ? 0 : 1;
}
