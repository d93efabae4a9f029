// Whether a block's entries are positive definite on the lines that they touch. The tests are in f64, with margins that
// cover their own rounding and one rounding of the data, so a yes is a proof.
import { BARELY_DEFINITE } from '../../linalg/exact/semidefinite.js';
import { triangle } from '../../problem/packed.js';
import type { Block } from '../../problem/types.js';
import { diagonalPosition, lowerLine, upperLine } from './lines.js';

/** On a unit diagonal, a pivot this far below zero is no rounding of a singular matrix. */
const CLEARLY_NEGATIVE = 1e-3;
/** A larger matrix that is not diagonally dominant is left to exact arithmetic, which can use its sparsity or low rank. */
const LARGEST_FACTORED = 400;

/** The lines, or why there are none. `borderline` may be semidefinite and singular: only exact arithmetic can tell. */
export type Definiteness = readonly number[] | 'borderline' | 'indefinite';

/** The nonzeros of a block. */
export interface EntryList {
  readonly positions: number[];
  readonly values: number[];
}

/** `excess` is by how much the rest outweighs the diagonal. */
function judge(excess: number, margin: number, lines: number[]): Definiteness {
  return excess < -margin ? lines : excess < CLEARLY_NEGATIVE ? 'borderline' : 'indefinite';
}

/** The first pivot of the lower triangle of a − shift·I that is not positive, or the last. Destroys a. */
function lastPivot(a: Float64Array, n: number, shift: number): number {
  let pivot = 1;
  for (let i = 0; i < n && pivot > 0; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = j < i ? a[i * n + j] : 1 - shift;
      for (let k = 0; k < j; k++) sum -= a[i * n + k] * a[j * n + k];
      if (j === i) pivot = sum;
      a[i * n + j] = j < i ? sum / a[j * n + j] : Math.sqrt(sum);
    }
  }
  return pivot;
}

function ofMatrix(block: Block, { positions, values }: EntryList, diagonal: Map<number, number>): Definiteness {
  const lines = [...diagonal.keys()];
  const order = lines.length;
  const n = block.type === 'hermitian' ? 2 * order : order;
  const placeOf = new Map(lines.map((line, at) => [line, at]));
  const roots = Float64Array.from(diagonal.values(), Math.sqrt);
  const sums = new Float64Array(order);
  const a = n <= LARGEST_FACTORED ? new Float64Array(n * n) : null;
  const put = (i: number, j: number, value: number): void => {
    if (a) a[Math.max(i, j) * n + Math.min(i, j)] = value;
  };
  for (let e = 0; e < positions.length; e++) {
    const upper = upperLine(block, positions[e]);
    const i = placeOf.get(upper);
    const j = placeOf.get(lowerLine(block, positions[e], upper));
    if (i === undefined || j === undefined) return 'indefinite';
    if (i === j) continue;
    const value = values[e] / roots[i] / roots[j];
    if (Math.abs(value) > 1 + CLEARLY_NEGATIVE) return 'indefinite';
    sums[i] += Math.abs(value);
    sums[j] += Math.abs(value);
    if (positions[e] >= triangle(block.size)) {
      put(order + i, j, value);
      put(order + j, i, -value);
    } else {
      put(i, j, value);
      if (n > order) put(order + i, order + j, value);
    }
  }
  if (sums.every((sum) => sum < 1 - BARELY_DEFINITE)) return lines;
  // A Cholesky factorization that runs to its end is exact for a matrix within n²ε of this one, far less than the shift.
  return a ? judge(-lastPivot(a, n, BARELY_DEFINITE), 0, lines) : 'borderline';
}

function ofSecondOrder(block: Block, { positions, values }: EntryList, diagonal: Map<number, number>): Definiteness {
  const [head, second] = [diagonal.get(0) ?? 0, diagonal.get(1) ?? 0];
  const isRotated = block.type === 'rotated-second-order';
  const radius = isRotated ? Math.sqrt(2 * head) * Math.sqrt(second) : head;
  const squares = values.reduce(
    (sum, value, e) => (positions[e] > Number(isRotated) ? sum + (value / radius) ** 2 : sum),
    0,
  );
  return judge(squares - 1, BARELY_DEFINITE, [...diagonal.keys()]);
}

export function definiteness(block: Block, entries: EntryList): Definiteness {
  const { positions, values } = entries;
  const diagonal = new Map<number, number>();
  for (let e = 0; e < positions.length; e++) {
    const line = upperLine(block, positions[e]);
    if (positions[e] !== diagonalPosition(block, line)) continue;
    if (values[e] < 0) return 'indefinite';
    diagonal.set(line, values[e]);
  }
  const lines = [...diagonal.keys()];
  if (lines.length === positions.length) return lines;
  switch (block.type) {
    case 'psd':
    case 'hermitian':
      return ofMatrix(block, entries, diagonal);
    case 'second-order':
    case 'rotated-second-order':
      return ofSecondOrder(block, entries, diagonal);
    case 'nonnegative':
    case 'free':
      return lines;
    case 'exponential':
    case 'power':
      return 'indefinite';
  }
}
