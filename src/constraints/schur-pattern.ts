// Whether M is factored as a sparse matrix, and in what order. Its pattern is fixed by the data: a PSD block or a
// second-order cone joins all of its constraints, and a column of any other block joins those that it has entries in.
// A long column, or a cone with many constraints, adds only a term of low rank, and may be a border instead.

import { PackedTriangle } from '../linalg/packed/triangle.js';
import { SparseCholesky } from '../linalg/sparse/cholesky.js';
import {
  type BorderedElimination,
  chooseBorders,
  eliminationCost,
  type SparsePattern,
} from '../linalg/sparse/elimination.js';
import { ListsBuilder, lengthsOf } from '../linalg/sparse/lists.js';
import { baseType, isSeparable } from '../problem/block-types.js';
import { type Columns, columnsOf } from '../problem/columns.js';
import { isNonsymmetric } from '../problem/nonsymmetric.js';
import type { PackedBlock, PackedProblem } from '../problem/packed.js';
import { HEAP_LIMIT } from '../runtime/wasm/heap.js';
import { termLists } from './sparse/nonsymmetric.js';

// Costs are in flops of a dense f64 product that would take as long.
/** Each entry of a dense triangle is cleared, scaled, and read by an iteration's solves. */
const DENSE_ENTRY_COST = 80;
/** Below this a dense M takes about a millisecond an iteration, which no search for an order would repay. */
const LEAST_COST = 2e7;
/** The dense factor is the more accurate, and can go to a GPU. So the sparse one has to cost under this share of it. */
const WORTH_SPARSE = 0.5;
/** A PSD block with this share of the constraints costs more than that by itself. */
const FILLS = 0.8;
/** Vector blocks with this share of m² nonzeros leave little to gain, and would take long to order. */
const FULL_SHARE = 0.25;

/** What a dense M takes, with the tables that eliminate free variables from it. */
export function denseSchurBytes({ blocks, b }: PackedProblem): number {
  return PackedTriangle.bytes(b.length) + 8 * 2 * freeCount(blocks) * b.length;
}

function isFree({ type }: PackedBlock): boolean {
  return type === 'free';
}

function freeCount(blocks: readonly PackedBlock[]): number {
  return blocks.find(isFree)?.size ?? 0;
}

function denseCost({ blocks, b }: PackedProblem): number {
  const m = b.length;
  const free = Math.min(m, freeCount(blocks));
  return (m - free) ** 3 / 3 + 2 * free * m * (m - free) + (DENSE_ENTRY_COST * m * m) / 2;
}

/** The borders are in the order of the terms of sparse/vector.ts. One for each free variable follows them. */
function patternOf(
  { blocks, b }: PackedProblem,
  columnsIn: (block: PackedBlock) => Columns,
  longest: number,
): SparsePattern {
  const [cliques, borders] = [new ListsBuilder(), new ListsBuilder()];
  for (const block of blocks.filter((own) => !isFree(own)).concat(blocks.filter(isFree))) {
    const { type, size, rows } = block;
    if (type === 'psd' || (!isSeparable(block) && rows.constraints.length <= longest)) {
      cliques.add(rows.constraints);
      continue;
    }
    if (isNonsymmetric(block)) {
      for (const list of termLists(block)) (list.length > longest ? borders : cliques).add(list);
      continue;
    }
    const { start, constraint } = columnsIn(block);
    for (let j = 0; j < size; j++) {
      const length = start[j + 1] - start[j];
      if (length > longest || type === 'free') borders.add(constraint, start[j], start[j + 1]);
      if (length <= longest && length > 1) cliques.add(constraint, start[j], start[j + 1]);
    }
    for (let term = 0; type === 'second-order' && term < 2; term++) borders.add(rows.constraints);
  }
  return { order: b.length, cliques: cliques.finish(), borders: borders.finish() };
}

/** The lengths of a block's terms that could be borders. `patternOf` must treat each type to match. */
function termLengths(block: PackedBlock, columnsIn: (block: PackedBlock) => Columns): number[] {
  switch (baseType(block)) {
    case 'psd':
      return [];
    case 'second-order':
    case 'exponential':
    case 'power':
      return [block.rows.constraints.length];
    case 'nonnegative':
    case 'free':
      return lengthsOf(columnsIn(block));
  }
}

/** The cheapest sparse factorization of M, whatever a dense one would cost. Expects a reshaped problem. */
export function sparseElimination(problem: PackedProblem): BorderedElimination {
  const known = new Map<PackedBlock, Columns>();
  const columnsIn = (block: PackedBlock): Columns => {
    if (!known.has(block)) known.set(block, columnsOf(block));
    return known.get(block) as Columns;
  };
  const lengths = problem.blocks.flatMap((block) => termLengths(block, columnsIn));
  return chooseBorders(lengths, (longest) => patternOf(problem, columnsIn, longest));
}

function choose(problem: PackedProblem): BorderedElimination | null {
  const fills = ({ type, rows }: PackedBlock): boolean =>
    type === 'psd' && rows.constraints.length > FILLS * problem.b.length;
  const dense = denseCost(problem);
  if (dense < LEAST_COST || problem.blocks.some(fills)) return null;
  const nonzeros = problem.blocks.reduce(
    (sum, { type, rows }) => sum + (type !== 'psd' && rows.kind === 'sparse' ? rows.value.length : 0),
    0,
  );
  if (nonzeros > FULL_SHARE * problem.b.length ** 2) return null;
  const sparse = sparseElimination(problem);
  const denseBytes = denseSchurBytes(problem);
  const isOnlyHope = denseBytes > HEAP_LIMIT && SparseCholesky.bytes(sparse) < denseBytes;
  return isOnlyHope || eliminationCost(sparse) < WORTH_SPARSE * dense ? sparse : null;
}

/** Presolve's scalings keep these arrays, so they tell that the pattern is the same. */
function structureOf({ blocks, b }: PackedProblem): unknown[] {
  return blocks
    .map(({ rows }): unknown => (rows.kind === 'sparse' ? rows.position : rows.constraints))
    .concat(b.length);
}

const chosen = new WeakMap<Int32Array, { structure: unknown[]; elimination: BorderedElimination | null }>();

/** How to factor M as a sparse matrix, or null if a dense one is predicted to cost less. Expects a reshaped problem. */
export function chooseSparseSchur(problem: PackedProblem): BorderedElimination | null {
  if (problem.blocks.length === 0) return null;
  // The estimate of memory, presolve and the solve all ask, and the order is searched for only once.
  const key = problem.blocks[0].rows.constraints;
  const structure = structureOf(problem);
  const known = chosen.get(key);
  if (known?.structure.length === structure.length && structure.every((item, k) => item === known.structure[k])) {
    return known.elimination;
  }
  const elimination = choose(problem);
  chosen.set(key, { structure, elimination });
  return elimination;
}
