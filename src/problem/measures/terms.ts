// The sizes of the terms in the problem's sums, which is what rounding is a share of.
import { dotProduct } from '../../linalg/dense/vector.js';
import { splitFactors } from '../factors.js';
import { applyConstraints } from '../operators.js';
import type { EntryRows, PackedProblem, Rows } from '../packed.js';
import type { Solution } from '../types.js';
import { piecesOf } from './pieces.js';

export function absolute(values: Float64Array): Float64Array {
  return values.map(Math.abs);
}

function absoluteEntries(rows: EntryRows): EntryRows {
  return rows.kind === 'dense'
    ? { ...rows, values: rows.values.map(absolute) }
    : { ...rows, value: absolute(rows.value) };
}

function absoluteRows(rows: Rows): Rows {
  if (rows.kind !== 'factored') return absoluteEntries(rows);
  const { weights, vectors } = rows.factors;
  const factors = { ...rows.factors, weights: absolute(weights), vectors: vectors.map(absolute) };
  return { ...rows, entries: absoluteEntries(rows.entries), factors };
}

/** The problem with each entry or factor of its constraints replaced by its magnitude. */
export function absoluteProblem(problem: PackedProblem): PackedProblem {
  return { ...problem, blocks: problem.blocks.map((block) => ({ ...block, rows: absoluteRows(block.rows) })) };
}

/** How far the objective at a point could move, to first order, with the last bit of each entry of the constraints. */
export function dataSensitivity(problem: PackedProblem, { X, y }: Solution): number {
  return Number.EPSILON * dotProduct(absolute(y), applyConstraints(absoluteProblem(problem), X.map(absolute)));
}

/** 2⁵ + 1: Dekker's split with this drops the last five bits of a number. */
const LAST_BITS = 33;

function usesLastBits(value: number): boolean {
  const spread = LAST_BITS * value;
  return spread - (spread - value) !== value;
}

/** Whether the constraints look rounded. Integers and short binary fractions are taken to be meant exactly. */
export function isRounded({ blocks }: PackedProblem): boolean {
  return blocks.some((block) => {
    const { rest, factors } = splitFactors(block);
    const own = rest.rows.kind === 'dense' ? rest.rows.values : [rest.rows.value];
    return [...own, ...(factors?.vectors ?? [])].some((values) => values.some(usesLastBits));
  });
}

/** No value is vouched for by a point at which the last bits of rounded data could move it by this share. */
const MOST_SENSITIVITY = 1e-4;

/** Whether a point is so large. `size` is what the objective's error is relative to. */
export function restsOnRounding(problem: PackedProblem, point: Solution, size: number): boolean {
  const sum = (values: Float64Array): number => values.reduce((total, value) => total + Math.abs(value), 0);
  const largest = piecesOf(problem).links.weight.reduce((most, weight) => Math.max(most, weight), 0);
  const ofX = point.X.reduce((total, x) => total + Math.sqrt(x.length * dotProduct(x, x)), 0);
  const allowed = MOST_SENSITIVITY * size;
  return (
    Number.EPSILON * largest * sum(point.y) * ofX > allowed &&
    isRounded(problem) &&
    dataSensitivity(problem, point) > allowed
  );
}
