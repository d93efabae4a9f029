// Finds free variables that were written as the difference of two nonnegative ones. Left so, both halves grow without
// bound and the dual has no interior. (Seen from the dual, they are an equation written as two inequalities.)
import { type Columns, columnsOf } from '../problem/columns.js';
import { forEachEntry, type PackedBlock, type PackedProblem } from '../problem/packed.js';
import { RowsBuilder } from '../problem/rows-builder.js';
import type { BlockType, Solution } from '../problem/types.js';
import type { Reduction } from './reduction.js';

const PROPORTIONAL = 4 * Number.EPSILON;
/** Stands in for the zeros of a restored pair, since other solvers take only a strictly interior point as a start. */
const TINY = 1e-100;

/** Column `minus` is −ratio times column `plus`, cost included. */
interface Pair {
  readonly plus: number;
  readonly minus: number;
  readonly ratio: number;
}

function areOpposite({ start, constraint, value }: Columns, cost: Float64Array, { plus, minus, ratio }: Pair): boolean {
  const cancel = (p: number, q: number): boolean => Math.abs(ratio * p + q) <= PROPORTIONAL * Math.abs(q);
  const shift = start[minus] - start[plus];
  if (start[minus + 1] - start[plus + 1] !== shift) return false;
  for (let e = start[plus]; e < start[plus + 1]; e++) {
    if (constraint[e] !== constraint[e + shift] || !cancel(value[e], value[e + shift])) return false;
  }
  return cancel(cost[plus], cost[minus]);
}

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** The same for numbers that round to the same f32. A map looks an integer up much sooner than a text. */
function hash(value: number): number {
  single[0] = value;
  return singleBits[0];
}

function findPairs(block: PackedBlock): Pair[] {
  const columns = columnsOf(block);
  const { start, constraint, value } = columns;
  const [positive, negative] = [new Map<number, number[]>(), new Map<number, number[]>()];
  const pairs: Pair[] = [];
  for (let j = 0; j < block.size; j++) {
    if (start[j] === start[j + 1]) continue;
    const lead = value[start[j]];
    // Proportional columns have the same signature.
    let mix = (Math.PI * block.cost[j]) / lead;
    for (let e = start[j]; e < start[j + 1]; e++) mix += (Math.sqrt(constraint[e] + 2) * value[e]) / lead;
    const signature = hash(mix) ^ constraint[start[j]];
    const same = lead > 0 ? positive : negative;
    const others = (lead > 0 ? negative : positive).get(signature);
    const pairWith = (plus: number): Pair => ({ plus, minus: j, ratio: -lead / value[start[plus]] });
    const match = others?.findLastIndex((plus) => areOpposite(columns, block.cost, pairWith(plus))) ?? -1;
    if (others && match >= 0) pairs.push(pairWith(others.splice(match, 1)[0]));
    else if (!same.get(signature)?.push(j)) same.set(signature, [j]);
  }
  return pairs;
}

function selectColumns({ size, cost, rows }: PackedBlock, type: BlockType, chosen: number[]): PackedBlock {
  const place = new Int32Array(size).fill(-1);
  for (const [at, j] of chosen.entries()) place[j] = at;
  const builder = new RowsBuilder(chosen.length, false);
  rows.constraints.forEach((constraint, r) => {
    forEachEntry(rows, r, (j, value) => place[j] >= 0 && builder.add(place[j], value));
    builder.endRow(constraint);
  });
  return { type, size: chosen.length, cost: Float64Array.from(chosen, (j) => cost[j]), rows: builder.finish() };
}

/** Expects at most one nonnegative block. That may be left empty, and a free block is added at the end. */
export function joinSplitVariables(problem: PackedProblem): Reduction | null {
  const k = problem.blocks.findIndex(({ type }) => type === 'nonnegative');
  const pairs = k < 0 ? [] : findPairs(problem.blocks[k]);
  if (pairs.length === 0) return null;
  const block = problem.blocks[k];
  const paired = new Set(pairs.flatMap(({ plus, minus }) => [plus, minus]));
  const kept = Array.from(block.cost.keys()).filter((j) => !paired.has(j));
  const free = selectColumns(
    block,
    'free',
    pairs.map(({ plus }) => plus),
  );
  const keep = (values: Float64Array[]): Float64Array[] =>
    values.with(
      k,
      Float64Array.from(kept, (j) => values[k][j]),
    );
  const spread = (values: Float64Array[]): Float64Array[] => {
    const whole = new Float64Array(block.size).fill(TINY);
    for (const [at, j] of kept.entries()) whole[j] = values[k][at];
    return values.slice(0, -1).with(k, whole);
  };
  return {
    problem: { ...problem, blocks: [...problem.blocks.with(k, selectColumns(block, 'nonnegative', kept)), free] },
    reduce: ({ X, y, Z }): Solution => ({
      X: [...keep(X), Float64Array.from(pairs, ({ plus, minus, ratio }) => X[k][plus] - ratio * X[k][minus])],
      y,
      Z: [...keep(Z), new Float64Array(pairs.length)],
    }),
    restore({ X, y, Z }): Solution {
      const restored = spread(X);
      pairs.forEach(({ plus, minus, ratio }, at) => {
        const value = X[X.length - 1][at];
        if (value > 0) restored[k][plus] += value;
        else restored[k][minus] -= value / ratio;
      });
      return { X: restored, y, Z: spread(Z) };
    },
  };
}
