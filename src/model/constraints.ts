// Each kind of constraint as coordinates that must lie in a cone.
import type { ConicSet } from '../problem/conic/program.js';
import { describe, invalid } from '../problem/input/fields.js';
import { positionOf, rowOf, triangle } from '../problem/packed.js';
import {
  type Affine,
  derive,
  describeShape,
  isSingle,
  matrixShape,
  mismatch,
  requireSquare,
  SCALAR,
  type Shape,
  sameShape,
  vectorShape,
} from './affine.js';
import { spread, sumOf, transpose } from './algebra.js';
import { stacked } from './layouts.js';
import { ONE } from './terms.js';

export interface ConicConstraint {
  readonly cone: ConicSet;
  /** Its entries, row by row, are the cone's coordinates. */
  readonly coordinates: Affine;
  readonly dualShape: Shape;
  /** Entry (i, j) of the dual, from the duals of the coordinates. */
  dualEntry(duals: Float64Array, i: number, j: number): number;
}

/** The asymmetry, relative to the largest coefficient, that an LMI may owe to the rounding of its data. */
const LMI_ASYMMETRY = 1e-10;
/** Entries closer than this to their mirror images add nothing to a constraint but dependent rows. */
const MIRROR_ASYMMETRY = 1e-15;

function checkRelation(operation: string, relation: string, allowed: readonly string[]): void {
  if (allowed.includes(relation)) return;
  const choices = allowed.map((item) => `"${item}"`).join(' or ');
  throw invalid(operation, `needs ${choices} between its two sides, not ${describe(relation)}`);
}

/** What the relation makes zero, nonnegative or PSD. */
function slackOf(operation: string, left: Affine, relation: string, right: Affine): Affine {
  const difference = sumOf(operation, [left, right], -1);
  return relation === '<='
    ? derive(operation, difference, [difference], (i, j, add) => add(difference, i, j, -1))
    : difference;
}

/** The first entry of a square matrix that differs from its mirror image. Constants are judged among themselves. */
function findAsymmetry(matrix: Affine, sides: readonly Affine[], tolerance: number): [number, number] | undefined {
  const largest = { constant: 0, coefficient: 0 };
  const sort = (unknown: number): keyof typeof largest => (unknown === ONE ? 'constant' : 'coefficient');
  for (const { terms } of sides) {
    terms.coefficient.forEach((value, t) => {
      largest[sort(terms.unknown[t])] = Math.max(largest[sort(terms.unknown[t])], Math.abs(value));
    });
  }
  const { start, unknown, coefficient } = sumOf('minus', [matrix, transpose(matrix)], -1).terms;
  const term = coefficient.findIndex((value, t) => Math.abs(value) > tolerance * largest[sort(unknown[t])]);
  if (term < 0) return undefined;
  const k = start.findIndex((first) => first > term) - 1;
  return [Math.floor(k / matrix.cols), k % matrix.cols];
}

function isMirrored(a: Affine, sides: readonly Affine[]): boolean {
  return a.rows === a.cols && !isSingle(a) && !findAsymmetry(a, sides, MIRROR_ASYMMETRY);
}

/** The packed lower triangle of the symmetric part, with its off-diagonal entries scaled. */
function lowerTriangle(matrix: Affine, scale: number): Affine {
  return derive('triangle', vectorShape(triangle(matrix.rows)), [matrix], (position, _col, add) => {
    const i = rowOf(position);
    const j = position - triangle(i);
    add(matrix, i, j, i === j ? 1 : scale / 2);
    if (i !== j) add(matrix, j, i, scale / 2);
  });
}

function shapeOf({ kind, rows, cols }: Shape): Shape {
  return { kind, rows, cols };
}

export function entrywise(left: Affine, relation: string, right: Affine): ConicConstraint {
  checkRelation('constrain', relation, ['==', '<=', '>=']);
  const sides = [spread(left, right), spread(right, left)];
  if (!sameShape(sides[0], sides[1])) throw mismatch('constrain', left, right);
  const slack = slackOf('constrain', sides[0], relation, sides[1]);
  const folded = isMirrored(slack, sides);
  const coordinates = folded ? lowerTriangle(slack, 1) : slack;
  const dualShape = shapeOf(slack);
  return {
    cone: { type: relation === '==' ? 'zero' : 'nonnegative', size: coordinates.rows * coordinates.cols },
    coordinates,
    dualShape,
    // An entry and its mirror image share one multiplier.
    dualEntry: (duals, i, j) => (folded ? duals[positionOf(i, j)] / (i === j ? 1 : 2) : duals[i * dualShape.cols + j]),
  };
}

export function matrixInequality(left: Affine, relation: string, right: Affine): ConicConstraint {
  checkRelation('lmi', relation, ['<=', '>=']);
  const slack = slackOf('lmi', left, relation, right);
  const order = requireSquare('lmi', slack);
  const asymmetry = findAsymmetry(slack, [left, right], LMI_ASYMMETRY);
  if (asymmetry) {
    const [i, j] = asymmetry;
    throw invalid('lmi', `needs symmetric matrices, but entry (${i}, ${j}) differs from entry (${j}, ${i})`);
  }
  return {
    cone: { type: 'psd', size: order },
    coordinates: lowerTriangle(slack, 1),
    dualShape: matrixShape(order),
    dualEntry: (duals, i, j) => duals[positionOf(i, j)],
  };
}

export function normBound(argument: Affine, relation: string, bound: Affine): ConicConstraint {
  checkRelation('norm', relation, ['<=']);
  if (!isSingle(bound)) throw invalid('norm', `needs a scalar bound, but got ${describeShape(bound)}`);
  const entries = isMirrored(argument, [argument])
    ? lowerTriangle(argument, Math.SQRT2)
    : { ...argument, ...vectorShape(argument.rows * argument.cols) };
  return {
    cone: { type: 'second-order', size: 1 + entries.rows },
    coordinates: stacked([bound, entries]),
    dualShape: SCALAR,
    dualEntry: (duals) => duals[0],
  };
}
