#!/usr/bin/env node
import { solveStoppably } from '../../engine/node/stoppable.js';
import { withProgress } from '../../engine/progress.js';
// Stands in for csdp. Everything goes to standard output: some callers take any text on standard error for a failure.
import { solutionChunks } from '../../formats/sdpa/solution.js';
import { VERSION } from '../../generated/version.js';
import type { SolverOptions } from '../../methods/types.js';
import { packProblem } from '../../problem/input/pack.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Convention } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import type { Result } from '../../solver/types.js';
import { loadProblem, loadSolution } from '../input.js';
import { prepareOutput } from '../output.js';
import { abortOnInterrupt, describeFailure, runCommand } from '../process.js';
import { movedInside } from './interior.js';
import { type Parameters, readParameters } from './params.js';
import { type CsdpVerdict, csdpVerdict, iterationLine } from './report.js';

const BANNER = `longstep-csdp ${VERSION}, in place of CSDP 6.2.0`;
const USAGE = `${BANNER}\n \nUsage: \n\nlongstep-csdp <input problem> [<final solution>] [<initial solution>]`;

const EXIT = { usage: 200, problem: 201, start: 202, solution: 204, memory: 205, internal: 206 };

/** csdp's primal is (P), stated as the maximum of F0•X = −C•X. */
const CSDP_CONVENTION: Convention = { form: 'primal', sign: -1, offset: 0 };

class Failure extends Error {
  constructor(
    readonly exitCode: number,
    cause: unknown,
  ) {
    super(describeFailure(cause));
  }
}

/** Runs a stage whose failure has an exit code of its own. */
async function stage<T>(exitCode: number, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isLimit = error instanceof LongstepError && error.code === 'limit';
    throw new Failure(isLimit ? EXIT.memory : exitCode, error);
  }
}

/** Each of csdp's measures is at most the matching DIMACS error, so the least tolerance meets them all. */
function solverOptions({ axtol, atytol, objtol, pinftol, dinftol, maxiter }: Parameters): SolverOptions {
  // Certificates are held to 1e-8 in any case.
  const stricter = [pinftol, dinftol].filter((threshold) => threshold > 1e8).map((threshold) => 1 / threshold);
  const tolerance = Math.max(1e-14, Math.min(0.1, axtol, atytol, objtol, ...stricter));
  // Drivers write to standard error as they start, so a GPU is tried only on request.
  const backend = (process.env.LONGSTEP_BACKEND || 'cpu') as SolverOptions['backend'];
  return { tolerance, maxIterations: Math.floor(maxiter), backend };
}

/** Prefers a point from which csdp could start, unless the move costs the exit code. */
async function conclude(
  problem: PackedProblem,
  solved: Result,
  parameters: Parameters,
): Promise<CsdpVerdict & { result: Result }> {
  const judged = (result: Result) => ({ result, ...csdpVerdict(problem, result, parameters) });
  const asSolved = judged(solved);
  const inside = judged(await movedInside(problem, solved));
  return inside.code === asSolved.code ? inside : asSolved;
}

async function main(args: string[]): Promise<number> {
  if (args.length < 1 || args.length > 3 || args[0] === '--help') {
    console.log(USAGE);
    return args[0] === '--help' ? 0 : EXIT.usage;
  }
  const [problemPath, solutionPath, startPath] = args;
  const { parameters, warnings } = readParameters();
  const print = (line: string): void => void (parameters.printlevel >= 1 && console.log(line));
  warnings.forEach(print);
  const options = solverOptions(parameters);
  const reading = { asCsdp: true, warn: (warning: string) => print(`Warning: ${warning}`) };
  const problem = {
    ...(await stage(EXIT.problem, () => loadProblem(problemPath, reading))),
    convention: CSDP_CONVENTION,
  };
  if (args.length > 2) options.start = await stage(EXIT.start, () => loadSolution(startPath, problem));
  const output =
    args.length > 1 ? await stage(EXIT.solution, () => prepareOutput(solutionPath, problemPath)) : undefined;

  options.signal = abortOnInterrupt(print);
  options.onIteration = (iteration) => print(iterationLine(iteration));
  print(BANNER);
  const solved = await stage(EXIT.internal, () =>
    withProgress(options, print, (own, listeners) => solveStoppably(problem, own, listeners)),
  );
  const { result, code, lines } = await conclude(packProblem(problem), solved, parameters);
  await stage(EXIT.solution, () => output?.(solutionChunks(result, problem)));
  print(lines.join('\n'));
  return code;
}

await runCommand(
  () => main(process.argv.slice(2)),
  (error) => {
    console.log(`${error instanceof Failure ? error.message : describeFailure(error)}\nGiving up.`);
    return error instanceof Failure ? error.exitCode : EXIT.internal;
  },
);
