import { describe, invalid } from '../../problem/input/fields.js';
import type { LongstepError } from '../../runtime/errors.js';
import type { Shape } from './types.js';

export const SCALAR: Shape = { kind: 'scalar', rows: 1, cols: 1 };

export function vectorShape(length: number): Shape {
  return { kind: 'vector', rows: length, cols: 1 };
}

export function matrixShape(rows: number, cols: number = rows): Shape {
  return { kind: 'matrix', rows, cols };
}

export function describeShape({ kind, rows, cols }: Shape): string {
  return kind === 'scalar' ? 'a scalar' : kind === 'vector' ? `a vector of length ${rows}` : `a ${rows}×${cols} matrix`;
}

export function mismatch(operation: string, a: Shape, b: Shape, hint = ''): LongstepError {
  const isFlipped = a.rows === b.cols && a.cols === b.rows;
  const advice = hint || (isFlipped ? '; a vector is a column, so one side may need transpose()' : '');
  return invalid(operation, `needs equal shapes, but got ${describeShape(a)} and ${describeShape(b)}${advice}`);
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.rows === b.rows && a.cols === b.cols;
}

export function isSingle({ rows, cols }: Shape): boolean {
  return rows === 1 && cols === 1;
}

export function checkLength(operation: string, length: number): number {
  if (Number.isInteger(length) && length >= 1) return length;
  const hint =
    Array.isArray(length) || (operation === 'matrix' && length === undefined)
      ? '; give each size as an argument of its own, as in model.matrix(2, 3)'
      : '';
  throw invalid(operation, `needs a size that is a whole number of at least 1, not ${describe(length)}${hint}`);
}

export function requireSquare(operation: string, shape: Shape, hint = ''): number {
  if (shape.rows === shape.cols) return shape.rows;
  throw invalid(operation, `needs a square matrix, but got ${describeShape(shape)}${hint}`);
}
