// The functions that make affine expressions from data and from one another.
// biome-ignore-all lint/complexity/noArguments: surplus arguments are noticed, and must not show in the signatures
import { invalid, isList, list } from '../problem/input/fields.js';
import { sumOf } from './affine/algebra.js';
import { identityOf } from './affine/data.js';
import { blockMatrix, diagonalMatrix, stacked } from './affine/layouts.js';
import { checkLength } from './affine/shape.js';
import { kronecker, partlyTransposed, tracedOut } from './affine/tensor.js';
import { checkSquare, tolerated, written } from './arguments.js';
import { built, Expression, type Matrix, type Operand, type Vector } from './expression.js';
import type { Data, FieldOf, KindOf, WiderKind } from './kinds.js';

function itemsOf(field: string, items: unknown, usage: string): ArrayLike<unknown> {
  if (items instanceof Expression) throw invalid(field, `needs an array, not one expression; ${usage}`);
  return list(items, field);
}

function filled(field: string, items: ArrayLike<unknown>): ArrayLike<unknown> {
  if (items.length === 0) throw invalid(field, 'needs at least one item');
  return items;
}

/** A parameter's later values must not find the caller's array changed. */
function copied(value: unknown): unknown {
  return isList(value) ? Array.from(value) : value;
}

/** Data as an expression, so that it can stand on the left: `constant(A).times(x)`. */
export function constant<T extends Data>(data: T): Expression<KindOf<T>, FieldOf<T>> {
  tolerated('constant', arguments, 1, 'complex data is { re, im }, and another shape comes from reshape()');
  return built('constant', [data], ([a]) => a);
}

export function identity(order: number): Matrix {
  checkSquare('identity', arguments, 'for a rectangle, take a slice() of a larger one');
  return built('identity', [], () => identityOf(checkLength('identity', order)));
}

/** The diagonal matrix with the entries of a vector. */
export function diag<T extends Vector | ArrayLike<number> | { re: ArrayLike<number>; im: ArrayLike<number> }>(
  vector: T,
): Matrix<FieldOf<T>> {
  tolerated('diag', arguments, 1, 'for another diagonal, border this one with blocks()');
  return built('diag', [vector], ([a]) => diagonalMatrix(a));
}

/** The sum of many terms of one shape. An empty sum is 0. */
export function sum<T extends Operand>(terms: readonly T[]): Expression<KindOf<T>, FieldOf<T>> {
  const usage = 'write sum([a, b]) to add expressions, and X.sum() or X.sum(axis) to add up entries';
  const items = itemsOf('sum', terms, usage);
  tolerated('sum', arguments, 1, usage);
  return built('sum', items.length === 0 ? [0] : items, (parts) => sumOf('sum', parts, 1));
}

/** Scalars and vectors, one below another. */
export function stack<const T extends readonly Operand[]>(parts: T): Vector<FieldOf<T[number]>> {
  const usage = 'write stack([a, b]), or blocks([[a, b]]) to set them side by side';
  const items = filled('stack', itemsOf('stack', parts, usage));
  tolerated('stack', arguments, 1, usage);
  return built('stack', items, stacked);
}

/** A matrix from rows of blocks. The number 0 fills whatever room its neighbors leave. */
export function blocks<const T extends readonly (readonly Operand[])[]>(rows: T): Matrix<FieldOf<T[number][number]>> {
  const usage = 'write blocks([[a, b], [c, d]])';
  tolerated('blocks', arguments, 1, usage);
  if (itemsOf('blocks', rows, usage).length === 0) throw invalid('blocks', 'needs at least one row');
  const [height, width] = [rows.length, itemsOf('blocks[0]', rows[0], usage).length];
  const items = Array.from(rows, (row, p) => {
    const field = `blocks[${p}]`;
    return Array.from(filled(field, list(itemsOf(field, row, usage), field, width, 'that of the first row')));
  });
  return built('blocks', items.flat(), (parts) =>
    blockMatrix(Array.from({ length: height }, (_, p) => parts.slice(p * width, (p + 1) * width))),
  );
}

/** The Kronecker product. One factor must be constant. */
export function kron<A extends Operand, B extends Operand>(
  a: A,
  b: B,
): Expression<WiderKind<KindOf<A>, KindOf<B>>, FieldOf<A> & FieldOf<B>> {
  written('kron', arguments, 2, 'write kron(a, kron(b, c))');
  return built('kron', [a, b], ([left, right]) => kronecker(left, right));
}

/** Traces out subsystem `which`, or several. `dims` are their sizes, and the first is `kron`'s left factor. */
export function partialTrace<T extends Operand>(
  X: T,
  dims: readonly number[],
  which: number | readonly number[],
): Matrix<FieldOf<T>> {
  written('partialTrace', arguments, 3, 'name several subsystems in one array');
  const [ownDims, ownWhich] = [copied(dims), copied(which)];
  return built('partialTrace', [X], ([a]) => tracedOut(a, ownDims, ownWhich));
}

/** Transposes subsystem `which`, or several. `dims` are their sizes, and the first is `kron`'s left factor. */
export function partialTranspose<T extends Operand>(
  X: T,
  dims: readonly number[],
  which: number | readonly number[],
): Matrix<FieldOf<T>> {
  written('partialTranspose', arguments, 3, 'name several subsystems in one array');
  const [ownDims, ownWhich] = [copied(dims), copied(which)];
  return built('partialTranspose', [X], ([a]) => partlyTransposed(a, ownDims, ownWhich));
}
