// One solve for CVXPY: minimize cᵀx + offset with b − Ax in the cones, where A comes by compressed columns.
import { withLog } from '../../engine/progress.js';
import { describeProblem } from '../../formats/log.js';
import { VERSION } from '../../generated/version.js';
import type { SolverOptions } from '../../methods/types.js';
import { compile } from '../../problem/conic/compile.js';
import { type ConicProgram, type ConicSet, dimension } from '../../problem/conic/program.js';
import { fullLength } from '../../problem/packed.js';
import type { Problem, Solution } from '../../problem/types.js';
import { LongstepError } from '../../runtime/errors.js';
import { checkOptions } from '../../solver/options.js';
import { resultText } from '../report.js';
import { canStartFrom, solveAsExpected } from './expected.js';
import type { Frame } from './frames.js';

export interface CvxpyRequest {
  readonly cones: readonly ConicSet[];
  readonly offset: number;
  readonly options: SolverOptions;
  readonly verbose: boolean;
  /** The `shape` of the earlier answer whose point is the last array, if there is one. */
  readonly startShape: string | null;
}

type RequestArrays = [
  cost: Float64Array,
  b: Float64Array,
  columnStart: Int32Array,
  row: Int32Array,
  value: Float64Array,
  start: Float64Array,
];

/** An inequality with an infinite bound constrains nothing. */
function withoutInfiniteBounds(cones: readonly ConicSet[], b: Float64Array): ConicSet[] {
  const result: ConicSet[] = [];
  let first = 0;
  for (const cone of cones) {
    const end = first + dimension(cone);
    if (cone.type !== 'nonnegative') result.push(cone);
    for (let from = first, r = first + 1; cone.type === 'nonnegative' && r <= end; r++) {
      const isIdle = b[from] === Number.POSITIVE_INFINITY;
      if (r < end && isIdle === (b[r] === Number.POSITIVE_INFINITY)) continue;
      result.push({ type: isIdle ? 'free' : 'nonnegative', size: r - from });
      if (isIdle) b.fill(0, from, r);
      from = r;
    }
    first = end;
  }
  if (b.every(Number.isFinite)) return result;
  throw new LongstepError('invalid-problem', 'a constant is infinite, and is not a bound that every point meets');
}

function programOf({ cones, offset }: CvxpyRequest, [cost, b, columnStart, row, value]: RequestArrays): ConicProgram {
  const column = new Int32Array(row.length);
  for (let j = 0; j < cost.length; j++) column.fill(j, columnStart[j], columnStart[j + 1]);
  for (let e = 0; e < value.length; e++) value[e] = -value[e];
  return {
    sense: 'minimize',
    variables: [{ type: 'free', size: cost.length }],
    constraints: withoutInfiniteBounds(cones, b),
    cost,
    offset,
    A: { row, column, value },
    constant: b,
  };
}

/** New values of parameters can change the form in which a program is solved, and an earlier point then fits no more. */
function shapeOf({ blocks, b, convention }: Problem): string {
  return `${convention?.form} ${b.length} ${blocks.map(({ type, size }) => type[0] + size).join('')}`;
}

function flatten({ X, y, Z }: Solution): Float64Array {
  const parts = [...X, y, ...Z];
  const flat = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    flat.set(part, at);
    at += part.length;
  }
  return flat;
}

function unflatten({ blocks, b }: Problem, flat: Float64Array): Solution {
  let end = 0;
  const take = (length: number): Float64Array => {
    end += length;
    return flat.subarray(end - length, end);
  };
  const matrix = (): Float64Array[] => blocks.map((block) => take(fullLength(block)));
  return { X: matrix(), y: take(b.length), Z: matrix() };
}

/** The answer's arrays are x, the duals, and the point from which a later solve may start. */
export async function answer(
  { header, arrays }: Frame<CvxpyRequest>,
  log: (text: string) => void,
): Promise<Frame<object>> {
  checkOptions(header.options);
  const given = arrays as RequestArrays;
  const compiled = compile(programOf(header, given));
  const shape = shapeOf(compiled.problem);
  const options = header.verbose ? withLog({ ...header.options }, log) : { ...header.options };
  if (header.verbose) log(`longstep ${VERSION}: ${describeProblem(compiled.problem)}`);
  const start = header.startShape === shape ? unflatten(compiled.problem, given[5]) : undefined;
  const { result, point, doubt } = await solveAsExpected(compiled, options, start);
  if (header.verbose) log(resultText(result));
  const { X: _X, y: _y, Z: _Z, history: _history, ...figures } = result;
  const keeps = canStartFrom(result);
  return {
    header: { result: figures, doubt: doubt ?? null, shape: keeps ? shape : null },
    arrays: [point.x, point.duals, keeps ? flatten(result) : new Float64Array(0)],
  };
}
