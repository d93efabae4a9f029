// Sums of squares vᴴXv in a program's rows. They reach the solver as factors where X is one whole block of (P), and
// are multiplied out elsewhere.
import type { BlockData, BlockMatrix, BlockTriplets, FactoredData, Problem } from '../types.js';
import type { ConicLayout } from './layout.js';
import {
  type ConicProgram,
  dimension,
  forEachCoordinate,
  type RowSquares,
  type Squares,
  totalDimension,
} from './program.js';

interface FactoredItem {
  readonly constraint: number;
  readonly block: number;
  readonly data: FactoredData;
}

/** The coefficient of each of the matrix's coordinates. */
export function squareCoefficients({ matrix, factors, weights }: Squares): Float64Array {
  const sum = new Float64Array(dimension(matrix));
  for (const [k, { re, im = new Float64Array(re.length) }] of factors.entries()) {
    for (let i = 0, p = 0; i < matrix.size; i++) {
      const [a, b] = [2 * weights[k] * re[i], 2 * weights[k] * im[i]];
      for (let j = 0; j < i; j++) {
        sum[p++] += a * re[j] + b * im[j];
        if (matrix.type === 'hermitian') sum[p++] += b * re[j] - a * im[j];
      }
      sum[p++] += (a * re[i] + b * im[i]) / 2;
    }
  }
  return sum;
}

/** For each item, the entries of A in its row that belong to its matrix. */
function overlaps({ A, squares = [] }: ConicProgram): number[][] {
  const byRow = new Map<number, number[]>();
  for (const [k, { row }] of squares.entries()) if (!byRow.get(row)?.push(k)) byRow.set(row, [k]);
  const found = squares.map((): number[] => []);
  A.row.forEach((row, e) => {
    for (const k of byRow.get(row) ?? []) {
      const offset = A.column[e] - squares[k].matrix.first;
      if (offset >= 0 && offset < dimension(squares[k].matrix)) found[k].push(e);
    }
  });
  return found;
}

/** The same program with no squares. The entries that A had keep their places. */
export function expandSquares(program: ConicProgram): ConicProgram {
  const { A, squares = [], variables } = program;
  if (squares.length === 0) return program;
  const counted = new Uint8Array(totalDimension(variables));
  forEachCoordinate(variables, (j, _type, weight) => {
    counted[j] = weight;
  });
  let count = A.value.length;
  const capacity = squares.reduce((sum, { matrix }) => sum + dimension(matrix), count);
  const [row, column, value] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
  row.set(A.row);
  column.set(A.column);
  value.set(A.value);
  for (const [k, shared] of overlaps(program).entries()) {
    const { first } = squares[k].matrix;
    const sum = squareCoefficients(squares[k]);
    for (const e of shared) {
      value[e] += sum[column[e] - first] / counted[column[e]];
      sum[column[e] - first] = 0;
    }
    for (let p = 0; p < sum.length; p++) {
      if (sum[p] === 0) continue;
      row[count] = squares[k].row;
      column[count] = first + p;
      value[count++] = sum[p] / counted[first + p];
    }
  }
  const entries = { row: row.subarray(0, count), column: column.subarray(0, count), value: value.subarray(0, count) };
  return { ...program, A: entries, squares: undefined };
}

/** The block of which a matrix is a multiple, entry for entry, or −1. */
function blockOf({ blocks, slots, unknownSlot, factor }: ConicLayout, matrix: Squares['matrix']): number {
  const { first, type, size } = matrix;
  const slot = unknownSlot[first];
  const k = slots.block[slot];
  if (slot < 0 || blocks[k].type !== type || blocks[k].size !== size || slots.row[slot] !== 0) return -1;
  for (let p = 1; p < dimension(matrix); p++) {
    if (unknownSlot[first + p] !== slot + p || factor[first + p] !== factor[first]) return -1;
  }
  return k;
}

/** An item of (P) is either factors or entries, and n/2 factors take as much room as all the entries. */
export function sortSquares(program: ConicProgram, layout: ConicLayout): { kept: FactoredItem[]; rest: RowSquares[] } {
  const matrices = new Set(program.squares?.map(({ matrix }) => matrix));
  const blocks = new Map(Array.from(matrices, (matrix) => [matrix, blockOf(layout, matrix)]));
  const shared = overlaps(program);
  const kept: FactoredItem[] = [];
  const rest: RowSquares[] = [];
  for (const [k, item] of (program.squares ?? []).entries()) {
    const { matrix, row } = item;
    const [block, constraint] = [blocks.get(matrix) as number, layout.constraint[row]];
    if (block < 0 || constraint < 0 || shared[k].length > 0 || 2 * item.factors.length > matrix.size) rest.push(item);
    else {
      const factors = item.factors.map(({ re, im }) => (im ? { re: re.slice(), im: im.slice() } : re.slice()));
      const weights = item.weights.map((weight) => weight * layout.factor[matrix.first]);
      kept.push({ constraint, block, data: { factors, weights } });
    }
  }
  return { kept, rest };
}

/** A matrix as one item a block. */
function itemsOf(matrix: BlockMatrix, count: number): (BlockData | null)[] {
  if (Array.isArray(matrix)) return matrix;
  const { block = [], row, col = [], value, imag } = matrix as BlockTriplets;
  const items = new Array<Record<'row' | 'col' | 'value' | 'imag', number[]> | null>(count).fill(null);
  for (let e = 0; e < value.length; e++) {
    const item = items[block[e]] ?? { row: [], col: [], value: [], imag: [] };
    items[block[e]] = item;
    item.row.push(row[e]);
    item.col.push(col[e]);
    item.value.push(value[e]);
    item.imag.push(imag?.[e] ?? 0);
  }
  return items;
}

export function withFactors(problem: Problem, kept: readonly FactoredItem[]): Problem {
  const A = [...problem.A];
  for (const { constraint, block, data } of kept) {
    const items = itemsOf(A[constraint], problem.blocks.length);
    items[block] = data;
    A[constraint] = items;
  }
  return { ...problem, A };
}
