// Solution files in CSDP's layout: −y on the first line, then `1 block i j value` for Z and `2 block i j value` for X.

import { checkSize } from '../../problem/limits.js';
import { fullLength, isMatrix } from '../../problem/packed.js';
import type { Block, Problem, Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import { zeroMissing } from '../io/entries.js';
import { Scanner } from '../io/scanner.js';
import { openSource, type ReadOptions, type Source } from '../io/source.js';
import { counted, isComment, readDataLine, readList, SEPARATORS } from './lines.js';
import { positionFault } from './sparse.js';

const CHUNK_CHARACTERS = 1 << 16;

/** C's `%.*e`, whose exponent has at least two digits. */
export function exponential(value: number, decimals: number): string {
  const text = value.toExponential(decimals);
  return text.charAt(text.length - 3) === 'e' ? `${text.slice(0, -1)}0${text.slice(-1)}` : text;
}

function field(value: number): string {
  return `${exponential(value, 18)} `;
}

function invalid(name: string, cause: string): LongstepError {
  return new LongstepError('invalid-problem', `${name} ${cause}`, { field: name });
}

function checkProblem(problem: Problem): void {
  if (!Array.isArray(problem?.blocks) || typeof problem.b?.length !== 'number') {
    throw invalid('problem', 'must be the problem that the solution belongs to');
  }
  checkSize(problem.blocks, problem.b.length);
}

function checkNumbers(values: ArrayLike<number> | undefined, length: number, name: string): void {
  if (values?.length !== length) throw invalid(name, `must have ${counted(length, 'number')}, to fit the problem`);
  for (let i = 0; i < length; i++) if (!Number.isFinite(values[i])) throw invalid(`${name}[${i}]`, 'must be finite');
}

function checkSolution(solution: Solution, problem: Problem): void {
  checkProblem(problem);
  checkNumbers(solution?.y, problem.b.length, 'solution.y');
  for (const name of ['X', 'Z'] as const) {
    const parts = solution[name];
    if (parts?.length !== problem.blocks.length) throw invalid(`solution.${name}`, 'must have one array a block');
    for (const [k, block] of problem.blocks.entries())
      checkNumbers(parts[k], fullLength(block), `solution.${name}[${k}]`);
  }
}

/** The lines of row i of a block, from the diagonal on. */
function rowLines(prefix: string, block: Block, values: Float64Array, i: number): string {
  if (!isMatrix(block)) return values[i] === 0 ? '' : `${prefix} ${i + 1} ${i + 1} ${field(values[i])}\n`;
  const n = block.size;
  let text = '';
  for (let j = i; j < n; j++) {
    const real = values[i * n + j];
    const imaginary = block.type === 'hermitian' && j > i ? values[(n + i) * n + j] : 0;
    if (real === 0 && imaginary === 0) continue;
    text += `${prefix} ${i + 1} ${j + 1} ${field(real)}${imaginary === 0 ? '' : field(imaginary)}\n`;
  }
  return text;
}

/** The text of a solution file, in fragments. */
export function* solutionChunks(solution: Solution, problem: Problem): Generator<string> {
  checkSolution(solution, problem);
  let text = `${Array.from(solution.y, (value) => field(-value)).join('')}\n`;
  for (const [index, parts] of [solution.Z, solution.X].entries()) {
    for (const [k, block] of problem.blocks.entries()) {
      for (let i = 0; i < block.size; i++) {
        text += rowLines(`${index + 1} ${k + 1}`, block, parts[k], i);
        if (text.length < CHUNK_CHARACTERS) continue;
        yield text;
        text = '';
      }
    }
  }
  yield text;
}

/** Writes X, y and Z in CSDP's layout, with every digit needed to read them back exactly. */
export function writeSolution(solution: Solution, problem: Problem): string {
  const chunks = [...solutionChunks(solution, problem)];
  try {
    return chunks.join('');
  } catch {
    const need = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    throw new LongstepError('limit', `the solution needs ${need} characters, which is past the limit of one string`);
  }
}

/** NaN marks the entries of X and Z that have not been given yet. */
function readEntry(scanner: Scanner, blocks: readonly Block[], solution: Solution): void {
  const count = readDataLine(scanner, 'a number');
  const [matrix, k, row, column, real, sixth] = scanner.numbers;
  if (count !== 5 && !(count === 6 && blocks[k - 1]?.type === 'hermitian')) {
    throw scanner.error(`an entry is five numbers (matrix, block, row, column, value), but the line has ${count}`);
  }
  if (matrix !== 1 && matrix !== 2) throw scanner.error(`the matrix number must be 1 for Z or 2 for X, not ${matrix}`);
  const fault = positionFault(blocks, k, row, column);
  if (fault) throw scanner.error(fault);

  const block = blocks[k - 1];
  const values = (matrix === 1 ? solution.Z : solution.X)[k - 1];
  const stride = isMatrix(block) ? block.size : 0;
  const [here, mirror] = [(row - 1) * stride + column - 1, (column - 1) * stride + row - 1];
  if (!Number.isNaN(values[here])) throw scanner.error(`entry (${row}, ${column}) of block ${k} is repeated`);
  values[here] = values[mirror] = real;
  if (count === 5) return;
  if (row === column && sixth !== 0) throw scanner.error('a diagonal entry of a Hermitian block must be real');
  values[stride * stride + here] = sixth;
  values[stride * stride + mirror] = -sixth;
}

/** Reads a solution file of the given problem, gzipped or not. Entries that it leaves out are zero. */
export async function readSolution(source: Source, problem: Problem, options?: ReadOptions): Promise<Solution> {
  checkProblem(problem);
  const scanner = new Scanner(await openSource(source, options));
  scanner.setSeparators(SEPARATORS);
  try {
    const hint = '; a solution starts with one for each constraint, so this may belong to another problem';
    const y = (await readList(scanner, problem.b.length, 'value', { hint })).map((value) => 0 - value);
    const unset = (block: Block): Float64Array => new Float64Array(fullLength(block)).fill(Number.NaN);
    const solution = { X: problem.blocks.map(unset), y, Z: problem.blocks.map(unset) };
    while (scanner.nextLine() || (await scanner.refill())) {
      if (!isComment(scanner)) readEntry(scanner, problem.blocks, solution);
    }
    for (const values of [...solution.X, ...solution.Z]) zeroMissing(values);
    return solution;
  } finally {
    await scanner.close();
  }
}
