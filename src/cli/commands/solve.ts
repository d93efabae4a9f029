import { solve } from '../../engine/local.js';
import { withLog } from '../../engine/progress.js';
import { describeProblem } from '../../formats/log.js';
import { solutionChunks } from '../../formats/sdpa/solution.js';
import { VERSION } from '../../generated/version.js';
import type { SolverOptions } from '../../methods/types.js';
import { LongstepError } from '../../runtime/errors.js';
import { checkOptions } from '../../solver/options.js';
import type { Result } from '../../solver/types.js';
import { numberFlag, parseArguments, sizeFlag } from '../arguments.js';
import { loadProblem, loadSolution, printWarning, refuseTwoStandardInputs } from '../input.js';
import { abortOnInterrupt, CommandError } from '../process.js';
import { isAnswer, resultText } from '../report.js';

const WORD_OPTIONS = ['backend', 'method', 'precision'];
const NUMBER_OPTIONS = ['tolerance', 'maxIterations', 'timeLimit', 'theta', 'gamma', 'threads'];
const OPTIONS = [...WORD_OPTIONS, ...NUMBER_OPTIONS, 'gpuMemory'];

function flagOf(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

const FLAGS = {
  ...Object.fromEntries(OPTIONS.map((option) => [flagOf(option), { type: 'string' } as const])),
  start: { type: 'string' },
  solution: { type: 'string', short: 'o' },
  json: { type: 'boolean' },
  'with-solution': { type: 'boolean' },
  quiet: { type: 'boolean', short: 'q' },
} as const;

/** The library names an option as code does, and here it is a flag. */
function withFlagNames(text: string): string {
  return text
    .replace(/\b(maxIterations|timeLimit|gpuMemory)\b/g, (option) => `--${flagOf(option)}`)
    .replace(/\b(backend|method|precision): '([\w-]+)'/g, '--$1 $2')
    .replace(/\bA\[(\d+)\]/g, (_, i) => `constraint ${+i + 1}`);
}

function asFlagError(error: unknown): unknown {
  if (!(error instanceof LongstepError) || error.code !== 'invalid-option') return error;
  const message = error.message.replace(/^(options\.)?(\w+)/, (whole, _, name) => {
    return [...OPTIONS, 'start'].includes(name) ? `--${flagOf(name)}` : whole;
  });
  return new CommandError(message);
}

function solverOptions(values: Record<string, unknown>): SolverOptions {
  const options: Record<string, string | number> = {};
  for (const option of OPTIONS) {
    const text = values[flagOf(option)];
    if (typeof text !== 'string') continue;
    if (WORD_OPTIONS.includes(option)) options[option] = text;
    else options[option] = (NUMBER_OPTIONS.includes(option) ? numberFlag : sizeFlag)(flagOf(option), text);
  }
  return options;
}

/** Numbers are written this many at a time, since a large X would pass the limit on a string's length. */
const NUMBERS_A_CHUNK = 2 ** 16;

function* arrayJson(values: Float64Array | Float64Array[]): Generator<string> {
  yield '[';
  for (let at = 0; at < values.length; at += Array.isArray(values) ? 1 : NUMBERS_A_CHUNK) {
    if (at > 0) yield ',';
    if (Array.isArray(values)) yield* arrayJson(values[at]);
    else yield JSON.stringify(Array.from(values.subarray(at, at + NUMBERS_A_CHUNK))).slice(1, -1);
  }
  yield ']';
}

function printJson({ X, y, Z, ...fields }: Result, readSeconds: number, withSolution: boolean): void {
  const text = JSON.stringify({ ...fields, seconds: { ...fields.seconds, read: readSeconds } });
  let pending = text.slice(0, -1);
  for (const [name, values] of withSolution ? Object.entries({ X, y, Z }) : []) {
    pending += `,"${name}":`;
    for (const chunk of arrayJson(values)) {
      pending += chunk;
      if (pending.length < NUMBERS_A_CHUNK) continue;
      process.stdout.write(pending);
      pending = '';
    }
  }
  console.log(`${pending}}`);
}

async function solveFile(args: string[]): Promise<number> {
  const { files, values } = parseArguments('solve', args, ['FILE'], FLAGS);
  const options = solverOptions(values);
  // A wrong flag should not cost the reading of a large file.
  checkOptions(options);
  refuseTwoStandardInputs(files[0], values.start);
  if (values.json && values.solution === '-')
    throw new CommandError('--json and --solution - both need standard output');
  if (values['with-solution'] && !values.json) throw new CommandError('--with-solution needs --json');
  const output =
    values.solution === undefined ? undefined : (await import('../output.js')).prepareOutput(values.solution, files[0]);

  const began = performance.now();
  const problem = await loadProblem(files[0]);
  const readSeconds = (performance.now() - began) / 1000;
  if (values.start !== undefined) options.start = await loadSolution(values.start, problem);
  options.signal = abortOnInterrupt(console.error);
  if (!values.quiet) console.error(`longstep ${VERSION}: ${describeProblem(problem)}`);

  const solved = await solve(problem, values.quiet ? options : withLog(options, console.error));
  const result = { ...solved, message: withFlagNames(solved.message) };
  for (const warning of result.warnings) if (!problem.warnings?.includes(warning)) printWarning(withFlagNames(warning));
  try {
    await output?.(solutionChunks(result, problem));
  } finally {
    // A full disk should not cost the result as well.
    const print = values.solution === '-' ? console.error : console.log;
    if (values.json) printJson(result, readSeconds, values['with-solution'] === true);
    else print(resultText(result));
  }
  return isAnswer(result.status) ? 0 : 1;
}

export function runSolve(args: string[]): Promise<number> {
  return solveFile(args).catch((error: unknown) => Promise.reject(asFlagError(error)));
}
