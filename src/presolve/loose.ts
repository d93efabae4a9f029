// Bounds such as x ≤ 10²⁰, which stand for no bound at all. Left as they are, they set the scale of b or of C, and the
// rest of the problem drowns in their rounding. They are kept, and their slacks are measured in larger units.
import { columnsOf } from '../problem/columns.js';
import { largestMagnitude } from '../problem/operators.js';
import { type PackedBlock, type PackedProblem, type SparseRows, zeroSolution } from '../problem/packed.js';
import { balanceBlocks } from './balance.js';
import { blockwise, chain, type Reduction, unchanged } from './reduction.js';

/** A bound is loose if it is this many times larger than 1, and than every number below it. */
const GAP = 1e5;
/** It is brought down to this many times those: small enough to do no harm, and still in reach should it bind. */
const LEFT = 1e2;

/** An entry of b or of C. If it is a bound, `slack` is the index of its variable in the nonnegative block. */
interface Entry {
  readonly size: number;
  readonly slack?: number;
}

/** For the slack of each loose bound, the power of two by which it is too large. */
function excesses(entries: Entry[]): Map<number, number> {
  const sorted = entries.filter(({ size }) => size > 0).sort((p, q) => p.size - q.size);
  const lastOther = sorted.findLastIndex(({ slack }) => slack === undefined);
  const first = sorted.findIndex(
    ({ size }, at) => at > Math.max(0, lastOther) && size > GAP * Math.max(1, sorted[at - 1].size),
  );
  if (first < 0) return new Map();
  const ceiling = LEFT * Math.max(1, sorted[first - 1].size);
  return new Map(
    sorted.slice(first).map(({ size, slack }) => [slack as number, 2 ** Math.round(Math.log2(size / ceiling))]),
  );
}

function scaleColumns(block: PackedBlock, factors: Float64Array): PackedBlock {
  const rows = block.rows as SparseRows;
  return {
    ...block,
    cost: block.cost.map((value, j) => value * factors[j]),
    rows: { ...rows, value: rows.value.map((value, e) => value * factors[rows.position[e]]) },
  };
}

/** `balanceBlocks`, unswayed by loose bounds. Expects at most one nonnegative block. */
export function balanceAroundBounds(problem: PackedProblem, norms: Float64Array): Reduction | null {
  const { blocks, b } = problem;
  const k = blocks.findIndex(({ type }) => type === 'nonnegative');
  const isSmall = (values: Float64Array): boolean => largestMagnitude(values) <= GAP;
  if (k < 0 || (isSmall(b) && isSmall(blocks[k].cost))) return balanceBlocks(problem);
  const { cost } = blocks[k];
  const { start, constraint, value } = columnsOf(blocks[k]);
  const ofB: Entry[] = Array.from(b, (bound, i) => ({ size: Math.abs(bound) / Math.max(1, norms[i]) }));
  const ofC: Entry[] = blocks.map((block, at) => ({ size: at === k ? 0 : largestMagnitude(block.cost) }));
  cost.forEach((bound, j) => {
    const column = value.subarray(start[j], start[j + 1]);
    ofC.push({ size: Math.abs(bound) / Math.max(1, largestMagnitude(column)), slack: bound > 0 ? j : undefined });
    const i = constraint[start[j]];
    if (bound === 0 && column.length === 1 && column[0] * b[i] > 0) ofB[i] = { ...ofB[i], slack: j };
  });
  const [inX, inZ] = [excesses(ofB), excesses(ofC)];
  if (inX.size + inZ.size === 0) return balanceBlocks(problem);

  const withoutBounds = {
    ...problem,
    blocks: blocks.with(k, { ...blocks[k], cost: cost.map((bound, j) => (inZ.has(j) ? 0 : bound)) }),
    b: b.map((bound, i) => (inX.has(ofB[i].slack ?? -1) ? 0 : bound)),
  };
  const balanced = balanceBlocks(withoutBounds) ?? unchanged(withoutBounds);
  const zero = zeroSolution(problem);
  const block = { ...balanced.problem.blocks[k], cost: balanced.reduce({ ...zero, Z: zero.Z.with(k, cost) }).Z[k] };
  const factors = cost.map((_, j) => (inX.get(j) ?? 1) / (inZ.get(j) ?? 1));
  const map = (multiplied: 'X' | 'Z') =>
    blockwise((full, at, side) =>
      at === k ? full.map((entry, j) => (side === multiplied ? entry * factors[j] : entry / factors[j])) : full,
    );
  return chain(balanced, {
    problem: { ...problem, blocks: balanced.problem.blocks.with(k, scaleColumns(block, factors)) },
    reduce: map('Z'),
    restore: map('X'),
  });
}
