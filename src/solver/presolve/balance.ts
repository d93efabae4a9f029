// Scales each block by a diagonal congruence, A ↦ D A D. The method is invariant under that, but its start X = Z = I
// and its rounding are not. D minimizes the sum of the squared logarithms of all entries, over row scales too, with C
// as one more row and b as one more column (Curtis and Reid, 1972). So the result does not depend on the units in
// which the problem came.
import {
  forEachEntry,
  type PackedBlock,
  type PackedProblem,
  type Rows,
  rowOf,
  triangle,
} from '../../problem/packed.js';
import { blockwise, type Reduction } from './reduction.js';

const SWEEPS = 30;
/** The data is left as it is unless the scales span this many powers of two, and halve the sum of squares. */
const LEAST_SPREAD = 3;
/** Long rows are judged by their diagonal, which shows a congruence as well as the whole. */
const LONG_ROW = 4;

/** Entry e has the size 2^log[e], and is scaled by its row and by two index scales. */
class Entries {
  readonly row: number[] = [];
  readonly first: number[] = [];
  readonly second: number[] = [];
  readonly log: number[] = [];

  add(row: number, first: number, second: number, value: number): void {
    if (value === 0) return;
    this.row.push(row);
    this.first.push(first);
    this.second.push(second);
    this.log.push(Math.log2(Math.abs(value)));
  }
}

/** A second-order cone can only be scaled as a whole. */
function scaleCount({ type, size }: PackedBlock): number {
  return type === 'second-order' ? 1 : size;
}

function indicesAt({ type }: PackedBlock, position: number): [number, number] {
  if (type !== 'psd') return type === 'second-order' ? [0, 0] : [position, position];
  const i = rowOf(position);
  return [i, position - triangle(i)];
}

function collect({ blocks, b }: PackedProblem, offsets: number[]): Entries {
  const entries = new Entries();
  blocks.forEach((block, k) => {
    const { type, size, rows, cost } = block;
    const add = (row: number, position: number, value: number): void => {
      const [i, j] = indicesAt(block, position);
      entries.add(row, offsets[k] + i, offsets[k] + j, value);
    };
    const addWhole = (row: number, values: Float64Array): void => {
      const before = entries.log.length;
      const full = type === 'psd' && size > 2 * LONG_ROW && values[1] !== 0 && values[values.length - 2] !== 0;
      for (let i = 1; full && i <= size; i++) add(row, triangle(i) - 1, values[triangle(i) - 1]);
      if (entries.log.length - before === size) return;
      for (let p = 0; p < values.length; p++) if (values[p] !== 0) add(row, p, values[p]);
    };
    addWhole(b.length, cost);
    rows.constraints.forEach((row, r) => {
      if (rows.kind === 'dense') addWhole(row, rows.values[r]);
      else forEachEntry(rows, r, (position, value) => add(row, position, value));
    });
  });
  const last = offsets[blocks.length];
  for (const [row, value] of b.entries()) entries.add(row, last, last, value);
  return entries;
}

/** Alternates between the best row scales and a step toward the best index scales. Returns the latter, as logarithms. */
function fit(
  { row, first, second, log }: Entries,
  rows: number,
  indices: number,
): { scales: Float64Array; before: number; after: number } {
  const [rowScale, rowSum, rowCount] = [0, 1, 2].map(() => new Float64Array(rows));
  const [scales, sum, count] = [0, 1, 2].map(() => new Float64Array(indices));
  for (let e = 0; e < log.length; e++) {
    rowCount[row[e]]++;
    count[first[e]]++;
    count[second[e]]++;
  }
  let [before, after] = [0, Number.POSITIVE_INFINITY];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    rowSum.fill(0);
    for (let e = 0; e < log.length; e++) rowSum[row[e]] += log[e] + scales[first[e]] + scales[second[e]];
    for (let i = 0; i < rows; i++) rowScale[i] = -rowSum[i] / (rowCount[i] || 1);
    sum.fill(0);
    let squares = 0;
    for (let e = 0; e < log.length; e++) {
      const error = log[e] + rowScale[row[e]] + scales[first[e]] + scales[second[e]];
      sum[first[e]] += error;
      sum[second[e]] += error;
      squares += error * error;
    }
    for (let j = 0; j < indices; j++) scales[j] -= sum[j] / (2 * count[j] || 1);
    if (sweep === 0) before = squares;
    const settled = squares >= 0.999 * after;
    after = squares;
    if (settled) break;
  }
  return { scales, before, after };
}

function scaleBlock(block: PackedBlock, d: Float64Array): PackedBlock {
  const factors = block.cost.map((_, position) => {
    const [i, j] = indicesAt(block, position);
    return d[i] * d[j];
  });
  const scaled = (values: Float64Array): Float64Array => values.map((value, p) => value * factors[p]);
  const old = block.rows;
  const rows: Rows =
    old.kind === 'dense'
      ? { ...old, values: old.values.map(scaled) }
      : { ...old, value: old.value.map((value, e) => value * factors[old.position[e]]) };
  return { ...block, cost: scaled(block.cost), rows };
}

export function balanceBlocks(problem: PackedProblem): Reduction | null {
  const { blocks, b } = problem;
  const offsets = [0];
  for (const block of blocks) offsets.push(offsets[offsets.length - 1] + scaleCount(block));
  const total = offsets[blocks.length];
  const { scales, before, after } = fit(collect(problem, offsets), b.length + 1, total + 1);
  const logs = scales.subarray(0, total);
  const sorted = logs.toSorted();
  if (!(sorted[total - 1] - sorted[0] > LEAST_SPREAD && after < before / 2)) return null;
  // Powers of two scale without rounding.
  const powers = logs.map((log) => 2 ** Math.round(log - sorted[total >> 1]));
  const d = blocks.map((_, k) => powers.subarray(offsets[k], offsets[k + 1]));
  const isScaled = d.map((own) => own.some((value) => value !== 1));
  const map = (multiplied: 'X' | 'Z') =>
    blockwise((full, k, side) => {
      const { type, size } = blocks[k];
      if (!isScaled[k]) return full;
      return full.map((value, at) => {
        const factor =
          type === 'psd' ? d[k][Math.floor(at / size)] * d[k][at % size] : d[k][type === 'second-order' ? 0 : at] ** 2;
        return side === multiplied ? value * factor : value / factor;
      });
    });
  return {
    problem: { ...problem, blocks: blocks.map((block, k) => (isScaled[k] ? scaleBlock(block, d[k]) : block)) },
    reduce: map('Z'),
    restore: map('X'),
  };
}
