// A scalar, vector or matrix of affine functions, and the checks on data that becomes one.

import { describe, finiteNumbers, invalid, isList, list } from '../problem/input/fields.js';
import { checkSize } from '../problem/limits.js';
import type { LongstepError } from '../runtime/errors.js';
import { combine, evaluate, monomials, ONE, type Terms } from './terms.js';

export type Kind = 'scalar' | 'vector' | 'matrix';

/** A vector is a column. */
export interface Shape {
  readonly kind: Kind;
  readonly rows: number;
  readonly cols: number;
}

export interface Affine extends Shape {
  /** The entries, row by row. */
  readonly terms: Terms;
  /** The model whose unknowns appear. A constant has none. */
  readonly owner?: object;
}

/** Adds `weight` times entry (i, j) of `source` to the entry that is being built. */
export type AddEntry = (source: Affine, i: number, j: number, weight: number) => void;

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
  return invalid(operation, `needs equal shapes, but got ${describeShape(a)} and ${describeShape(b)}${hint}`);
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.rows === b.rows && a.cols === b.cols;
}

export function isSingle({ rows, cols }: Shape): boolean {
  return rows === 1 && cols === 1;
}

export function checkLength(operation: string, length: number): number {
  if (Number.isInteger(length) && length >= 1) return length;
  throw invalid(operation, `needs a size that is a whole number of at least 1, not ${describe(length)}`);
}

export function requireSquare(operation: string, shape: Shape): number {
  if (shape.rows === shape.cols) return shape.rows;
  throw invalid(operation, `needs a square matrix, but got ${describeShape(shape)}`);
}

function commonOwner(operation: string, parts: readonly Affine[]): object | undefined {
  const owner = parts.find((part) => part.owner)?.owner;
  if (parts.every((part) => !part.owner || part.owner === owner)) return owner;
  throw invalid(operation, 'cannot mix variables of two different models');
}

/** An expression whose entries are weighted sums of those of `parts`. */
export function derive(
  operation: string,
  { kind, rows, cols }: Shape,
  parts: readonly Affine[],
  entry: (i: number, j: number, add: AddEntry) => void,
): Affine {
  const owner = commonOwner(operation, parts);
  checkSize([{ type: 'free', size: rows * cols }], 0);
  const terms = combine(rows * cols, (add) => {
    const addEntry: AddEntry = (source, i, j, weight) => add(source.terms, i * source.cols + j, weight);
    return (k) => entry(Math.floor(k / cols), k % cols, addEntry);
  });
  return { kind, rows, cols, terms, owner };
}

function fromValues(shape: Shape, values: Float64Array): Affine {
  return { ...shape, terms: monomials(new Int32Array(values.length).fill(ONE), values) };
}

function fromRows(rows: ArrayLike<unknown>, cols: number, field: string): Affine {
  const values = new Float64Array(rows.length * cols);
  for (let i = 0; i < rows.length; i++) {
    const name = `${field}[${i}]`;
    values.set(finiteNumbers(list(rows[i], name, cols, 'that of the first row'), name), i * cols);
  }
  return fromValues(matrixShape(rows.length, cols), values);
}

/** A number, an array of numbers or an array of rows. The numbers are copied. */
export function fromData(operation: string, data: unknown): Affine {
  const field = `${operation}: data`;
  if (Number.isFinite(data)) return fromValues(SCALAR, Float64Array.of(data as number));
  if (!isList(data) || data.length === 0 || (isList(data[0]) && data[0].length === 0)) {
    throw invalid(operation, `needs an expression, a finite number or a filled array, not ${describe(data)}`);
  }
  if (isList(data[0])) return fromRows(data, data[0].length, field);
  return fromValues(vectorShape(data.length), finiteNumbers(data, field).slice());
}

/** The entries of a constant, row by row. */
export function constantValues({ terms }: Affine): Float64Array {
  return evaluate(terms, [1]);
}

/** The number 0 stands for zeros of any shape. */
export function isZero(a: Affine): boolean {
  return a.kind === 'scalar' && !a.owner && constantValues(a)[0] === 0;
}
