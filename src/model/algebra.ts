// Arithmetic on affine expressions. `operation` is the name by which the caller asked, for errors.
import { describe, invalid } from '../problem/input/fields.js';
import {
  type Affine,
  constantValues,
  derive,
  describeShape,
  isSingle,
  isZero,
  matrixShape,
  mismatch,
  requireSquare,
  SCALAR,
  type Shape,
  sameShape,
  vectorShape,
} from './affine.js';

/** Repeats a scalar to fill a shape. */
export function spread(a: Affine, shape: Shape): Affine {
  return a.kind === 'scalar' ? derive('spread', shape, [a], (_i, _j, add) => add(a, 0, 0, 1)) : a;
}

/** A scalar other than 0 is never spread over a matrix, since some would mean t·I by it and others all ones. */
function sumShape(operation: string, parts: readonly Affine[]): Shape {
  const widest = parts.find((part) => part.kind === 'vector' || !isSingle(part)) ?? parts[0];
  for (const part of parts) {
    if (sameShape(part, widest) || isZero(part) || (part.kind === 'scalar' && widest.kind === 'vector')) continue;
    const [a, b] = parts.indexOf(part) < parts.indexOf(widest) ? [part, widest] : [widest, part];
    throw mismatch(operation, a, b, part.kind === 'scalar' ? '; for t·I, write identity(n).times(t)' : '');
  }
  return parts[0].kind === 'scalar' ? (parts.find((part) => part.kind !== 'scalar') ?? SCALAR) : parts[0];
}

/** The first part, plus `sign` times each of the others. */
export function sumOf(operation: string, parts: readonly Affine[], sign: 1 | -1): Affine {
  return derive(operation, sumShape(operation, parts), parts, (i, j, add) => {
    for (let k = 0; k < parts.length; k++) {
      const weight = k === 0 ? 1 : sign;
      if (parts[k].kind === 'scalar') add(parts[k], 0, 0, weight);
      else add(parts[k], i, j, weight);
    }
  });
}

/** The numbers of whichever factor is constant, and the other factor. */
function splitFactors(operation: string, a: Affine, b: Affine): { values: Float64Array; other: Affine; left: boolean } {
  if (a.owner && b.owner) {
    throw invalid(operation, 'needs one constant factor: a product of two expressions with variables is not affine');
  }
  return b.owner
    ? { values: constantValues(a), other: b, left: true }
    : { values: constantValues(b), other: a, left: false };
}

function scale(a: Affine, b: Affine): Affine {
  const { values, other } = splitFactors('times', a, b);
  const shape = a.kind === 'scalar' ? b : a;
  return derive('times', shape, [other], (i, j, add) => {
    if (other === shape) add(other, i, j, values[0]);
    else add(other, 0, 0, values[i * shape.cols + j]);
  });
}

export function product(a: Affine, b: Affine): Affine {
  if (a.kind === 'scalar' || b.kind === 'scalar') return scale(a, b);
  if (a.cols !== b.rows) {
    const hint = a.kind === 'vector' ? '; a vector is a column, so use dot() or transpose()' : '';
    throw invalid('times', `cannot multiply ${describeShape(a)} by ${describeShape(b)}${hint}`);
  }
  const { values, other, left } = splitFactors('times', a, b);
  return derive('times', { kind: b.kind, rows: a.rows, cols: b.cols }, [other], (i, j, add) => {
    for (let k = 0; k < a.cols; k++) {
      if (left) add(other, k, j, values[i * a.cols + k]);
      else add(other, i, k, values[k * b.cols + j]);
    }
  });
}

function weightedTotal(operation: string, a: Affine, weight: (k: number) => number): Affine {
  return derive(operation, SCALAR, [a], (_i, _j, add) => {
    for (let i = 0; i < a.rows; i++) for (let j = 0; j < a.cols; j++) add(a, i, j, weight(i * a.cols + j));
  });
}

export function dot(a: Affine, b: Affine): Affine {
  if (!sameShape(a, b)) throw mismatch('dot', a, b);
  const { values, other } = splitFactors('dot', a, b);
  return weightedTotal('dot', other, (k) => values[k]);
}

export function total(a: Affine): Affine {
  return weightedTotal('sum', a, () => 1);
}

export function transpose(a: Affine): Affine {
  return derive('transpose', matrixShape(a.cols, a.rows), [a], (i, j, add) => add(a, j, i, 1));
}

export function diagonal(operation: string, a: Affine): Affine {
  return derive(operation, vectorShape(requireSquare(operation, a)), [a], (i, _j, add) => add(a, i, i, 1));
}

export function entryOf(a: Affine, i: number, j: number | undefined): Affine {
  const within = (index: number | undefined, count: number): boolean =>
    Number.isInteger(index) && (index as number) >= 0 && (index as number) < count;
  const col = j ?? (a.kind === 'matrix' ? undefined : 0);
  if (!within(i, a.rows) || !within(col, a.cols)) {
    const place = (j === undefined ? [i] : [i, j]).map(describe).join(', ');
    throw invalid('at', `finds no entry (${place}) in ${describeShape(a)}; indices count from 0`);
  }
  return derive('at', SCALAR, [a], (_i, _j, add) => add(a, i, col as number, 1));
}
