import { packProblem } from '../../problem/input/pack.js';
import { Workspace } from '../../runtime/wasm/workspace.js';
import { review } from '../../solver/review.js';
import { numberFlag, parseArguments } from '../arguments.js';
import { loadProblem, loadSolution, refuseTwoStandardInputs } from '../input.js';
import { CommandError } from '../process.js';
import { figuresText, isAnswer } from '../report.js';

const FLAGS = { tolerance: { type: 'string' }, json: { type: 'boolean' } } as const;

export async function runCheck(args: string[]): Promise<number> {
  const { files, values } = parseArguments('check', args, ['FILE', 'SOLUTION'], FLAGS);
  const tolerance = numberFlag('tolerance', values.tolerance ?? '1e-7');
  if (!(tolerance > 0 && tolerance < 1))
    throw new CommandError(`--tolerance must be between 0 and 1, not ${tolerance}`);
  refuseTwoStandardInputs(files[0], files[1]);
  const problem = await loadProblem(files[0]);
  const solution = await loadSolution(files[1], problem);
  const figures = await review(await Workspace.create(), packProblem(problem), solution, tolerance);
  console.log(values.json ? JSON.stringify(figures) : figuresText(figures));
  return isAnswer(figures.status) ? 0 : 1;
}
