// Scales each block by a diagonal congruence, A ↦ D A D. The method is invariant under that, but its start X = Z = I
// and its rounding are not. D brings the entries that matter close to 1, together with row scales, with C
// as one more row and b as one more column. So the result does not depend on the units in which the problem came.

import { baseType } from '../problem/block-types.js';
import { diagonalBound, joinRows, splitFactors } from '../problem/factors.js';
import {
  type EntryRows,
  type Factors,
  forEachEntry,
  type PackedBlock,
  type PackedProblem,
  rowOf,
  triangle,
} from '../problem/packed.js';
import { tiltsOf } from './nonsymmetric-boost.js';
import { blockwise, type Reduction } from './reduction.js';
import { fitIfWorthwhile, ScaledEntries } from './scale-fit.js';

/** The data is left as it is unless the scales span this many powers of two, and the fit is worthwhile. */
const LEAST_SPREAD = 3;
/** Long rows are judged by their diagonal, which shows a congruence as well as the whole. */
const LONG_ROW = 4;
/** And a block of many such rows is judged by about this many of them. */
const SAMPLED_ROWS = 32;
/** The others are told to be full by this many entries. */
const GLANCES = 16;
/**
 * An entry off a diagonal may be small in any units, as a covariance of 0.5^|i − j| is, so it has less weight. What else a
 * row holds that touches matrices only there has less still, or such rows would outvote those on the diagonal.
 */
const OFF_DIAGONAL = 2 ** -4;
const BESIDE_OFF_DIAGONAL = 2 ** -8;

/** Whether a congruence keeps the cone only if it scales all entries alike. */
function scalesAsWhole(block: PackedBlock): boolean {
  if (block.type === 'rotated-second-order') return true;
  switch (baseType(block)) {
    case 'second-order':
    case 'exponential':
    case 'power':
      return true;
    case 'psd':
    case 'nonnegative':
    case 'free':
      return false;
  }
}

/** How a block's boost scales its first two entries. The data say nothing of an exponential cone's. */
export function boostTilts(block: PackedBlock): readonly number[] | null {
  return block.type === 'rotated-second-order' ? [1, -1] : block.type === 'power' ? tiltsOf(block) : null;
}

function scaleCount(block: PackedBlock): number {
  return scalesAsWhole(block) ? 1 : block.size;
}

function firstIndex(block: PackedBlock, position: number): number {
  if (block.type === 'psd') return rowOf(position);
  return scalesAsWhole(block) ? 0 : position;
}

function secondIndex({ type }: PackedBlock, position: number, first: number): number {
  return type === 'psd' ? position - triangle(first) : first;
}

/** Reads every `step`th entry of the diagonal. Each is a miss of the cache. */
function looksFull({ type, size }: PackedBlock, values: Float64Array, step: number): boolean {
  if (type !== 'psd' || size <= 2 * LONG_ROW || values[1] === 0 || values[values.length - 2] === 0) return false;
  for (let i = 1; i <= size; i += step) if (values[triangle(i) - 1] === 0) return false;
  return true;
}

/** The data as a table to fit scales to. Those of block k begin at offsets[k], and a boost is the second. No block may be Hermitian. */
export function tableOf(
  { blocks, b }: PackedProblem,
  withBoosts = false,
): { entries: ScaledEntries; offsets: number[] } {
  const offsets = [0];
  for (const block of blocks)
    offsets.push(offsets[offsets.length - 1] + scaleCount(block) + Number(withBoosts && boostTilts(block) !== null));
  const last = offsets[blocks.length];
  const entries = new ScaledEntries(b.length + 1, last + 1);
  const isSeen = new Uint8Array(b.length + 1);
  // For each row, the largest order of a matrix that it touches, or −1 once it has touched a diagonal.
  const order = new Int32Array(b.length + 1);
  blocks.forEach((block, k) => {
    const { rest, factors } = splitFactors(block);
    const { size, rows, cost } = rest;
    const tilts = withBoosts ? boostTilts(block) : null;
    const add = (row: number, position: number, value: number): void => {
      const i = firstIndex(block, position);
      const tilt = tilts && position < 2 ? tilts[position] : 0;
      entries.add(row, offsets[k] + i, offsets[k] + secondIndex(block, position, i), Math.log2(Math.abs(value)), tilt);
      isSeen[row] = 1;
      if (block.type === 'psd' && order[row] >= 0)
        order[row] = position === triangle(i + 1) - 1 ? -1 : Math.max(order[row], size);
    };
    const addWhole = (row: number, values: Float64Array, isSampled: boolean): void => {
      if (!looksFull(block, values, isSampled ? 1 : Math.ceil(size / GLANCES))) {
        for (let p = 0; p < values.length; p++) if (values[p] !== 0) add(row, p, values[p]);
      } else if (isSampled) for (let i = 1; i <= size; i++) add(row, triangle(i) - 1, values[triangle(i) - 1]);
    };
    addWhole(b.length, cost, true);
    const stride = Math.ceil(rows.constraints.length / SAMPLED_ROWS);
    rows.constraints.forEach((row, r) => {
      if (rows.kind === 'dense') addWhole(row, rows.values[r], r % stride === 0);
      else if (rows.start[r + 1] - rows.start[r] < cost.length)
        forEachEntry(rows, r, (position, value) => add(row, position, value));
      else addWhole(row, rows.value.subarray(rows.start[r], rows.start[r + 1]), true);
    });
    factors?.constraints.forEach((row, r, { length }) => {
      const diagonal = diagonalBound(factors, r);
      if (r % Math.ceil(length / SAMPLED_ROWS) !== 0 && !diagonal.includes(0)) return;
      for (let i = 0; i < size; i++) if (diagonal[i] > 0) add(row, triangle(i + 1) - 1, diagonal[i]);
    });
  });
  for (const [row, value] of b.entries()) {
    if (value !== 0 && isSeen[row]) entries.add(row, last, last, Math.log2(Math.abs(value)));
  }
  entries.row.forEach((row, e) => {
    if (entries.first[e] !== entries.second[e]) entries.weight[e] = OFF_DIAGONAL;
    else if (order[row] > 0) entries.weight[e] = Math.max(BESIDE_OFF_DIAGONAL, order[row] ** -2);
  });
  return { entries, offsets };
}

function scaleFactors(factors: Factors, d: Float64Array): Factors {
  return { ...factors, vectors: factors.vectors.map((vector) => vector.map((value, i) => value * d[i])) };
}

/** Paired factors stay paired only if the two halves of their block are scaled alike. */
function evenOutHalves({ rows }: PackedBlock, d: Float64Array): Float64Array {
  return rows.kind === 'factored' && rows.factors.isPaired ? d.copyWithin(d.length / 2, 0) : d;
}

function scaleBlock(block: PackedBlock, d: Float64Array): PackedBlock {
  const factors = block.cost.map((_, position) => {
    const i = firstIndex(block, position);
    return d[i] * d[secondIndex(block, position, i)];
  });
  const scaled = (values: Float64Array): Float64Array => values.map((value, p) => value * factors[p]);
  const split = splitFactors(block);
  const old = split.rest.rows;
  const rows: EntryRows =
    old.kind === 'dense'
      ? { ...old, values: old.values.map(scaled) }
      : { ...old, value: old.value.map((value, e) => value * factors[old.position[e]]) };
  return { ...block, cost: scaled(block.cost), rows: joinRows(rows, split.factors && scaleFactors(split.factors, d)) };
}

export function balanceBlocks(problem: PackedProblem): Reduction | null {
  const { blocks } = problem;
  const { entries, offsets } = tableOf(problem);
  const total = offsets[blocks.length];
  const logs = fitIfWorthwhile(entries)?.scales.subarray(0, total);
  if (!logs) return null;
  const sorted = logs.toSorted();
  if (!(sorted[total - 1] - sorted[0] > LEAST_SPREAD)) return null;
  // Powers of two scale without rounding.
  const powers = logs.map((log) => 2 ** Math.round(log - sorted[total >> 1]));
  return scaleBlocks(
    problem,
    blocks.map((block, k) => evenOutHalves(block, powers.subarray(offsets[k], offsets[k + 1]))),
  );
}

/** The congruence by d[k] on each block k. A second-order cone reads only the first entry. */
export function scaleBlocks(problem: PackedProblem, d: readonly Float64Array[]): Reduction {
  const { blocks } = problem;
  const isScaled = d.map((own) => own.some((value) => value !== 1));
  const map = (multiplied: 'X' | 'Z') =>
    blockwise((full, k, side) => {
      const { type, size } = blocks[k];
      if (!isScaled[k]) return full;
      const isWhole = scalesAsWhole(blocks[k]);
      return full.map((value, at) => {
        const factor = type === 'psd' ? d[k][Math.floor(at / size)] * d[k][at % size] : d[k][isWhole ? 0 : at] ** 2;
        return side === multiplied ? value * factor : value / factor;
      });
    });
  return {
    problem: { ...problem, blocks: blocks.map((block, k) => (isScaled[k] ? scaleBlock(block, d[k]) : block)) },
    reduce: map('Z'),
    restore: map('X'),
  };
}
