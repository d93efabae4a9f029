// Expressions as users hold them.
import { invalid, list } from '../problem/input/fields.js';
import { type Affine, checkLength, describeShape, fromData, type Kind } from './affine.js';
import { diagonal, dot, entryOf, product, sumOf, total, transpose } from './algebra.js';
import { blockMatrix, diagonalMatrix, stacked } from './layouts.js';

/** A number, an array of numbers, or an array of rows. */
export type Data = number | ArrayLike<number> | readonly ArrayLike<number>[];
export type Operand = Expression | Data;
export type Scalar = Expression<'scalar'>;
export type Vector = Expression<'vector'>;
export type Matrix = Expression<'matrix'>;

export type KindOf<T> = T extends { readonly kind: infer K extends Kind }
  ? K
  : T extends number
    ? 'scalar'
    : T extends ArrayLike<number>
      ? 'vector'
      : 'matrix';
export type SumKind<A extends Kind, B extends Kind> = A extends 'scalar' ? B : A;
type ProductKind<A extends Kind, B extends Kind> = B extends 'scalar' ? A : B;

const contents = new WeakMap<object, Affine>();

/** An affine function of a model's variables. It never changes: each method returns a new one. */
export class Expression<K extends Kind = Kind> {
  readonly kind: K;
  /** A vector is a column, and a scalar is 1×1. */
  readonly rows: number;
  readonly cols: number;

  /** Expressions come from a `Model` or from `constant`. */
  constructor(affine: Affine) {
    this.kind = affine.kind as K;
    this.rows = affine.rows;
    this.cols = affine.cols;
    contents.set(this, affine);
  }

  /** A scalar is added to each entry of a vector. To a matrix, the only scalar that can be added is 0. */
  plus<T extends Operand>(other: T): Expression<SumKind<K, KindOf<T>>> {
    return new Expression(sumOf('plus', affinesOf('plus', [this, other]), 1));
  }

  minus<T extends Operand>(other: T): Expression<SumKind<K, KindOf<T>>> {
    return new Expression(sumOf('minus', affinesOf('minus', [this, other]), -1));
  }

  /** The matrix product, or scaling if either factor is a scalar. One factor must be constant. */
  times<T extends Operand>(other: T): Expression<ProductKind<K, KindOf<T>>> {
    return new Expression(product(affineOf('times', this), affineOf('times', other)));
  }

  /** The sum of the products of corresponding entries. One factor must be constant. */
  dot(other: Operand): Scalar {
    return new Expression(dot(affineOf('dot', this), affineOf('dot', other)));
  }

  transpose(): Matrix {
    return new Expression(transpose(affineOf('transpose', this)));
  }

  /** One entry, counted from 0. A matrix needs both indices. */
  at(row: number, col?: number): Scalar {
    return new Expression(entryOf(affineOf('at', this), row, col));
  }

  /** The sum of all entries. */
  sum(): Scalar {
    return new Expression(total(affineOf('sum', this)));
  }

  diagonal(): Vector {
    return new Expression(diagonal('diagonal', affineOf('diagonal', this)));
  }

  trace(): Scalar {
    return new Expression(total(diagonal('trace', affineOf('trace', this))));
  }

  /** Without this, `x + 1` would quietly make a string, and `x <= 1` would be false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return describeShape(this);
    throw invalid('expressions', 'do not work with operators: use plus(), minus(), times() and model.constrain()');
  }
}

function holdsExpressions(data: unknown, depth = 2): boolean {
  return (
    depth > 0 &&
    Array.isArray(data) &&
    data.some((item) => typeof item === 'object' && (item instanceof Expression || holdsExpressions(item, depth - 1)))
  );
}

function affineOf(operation: string, operand: Operand): Affine {
  const affine = contents.get(operand as object);
  if (affine) return affine;
  if (holdsExpressions(operand)) {
    throw invalid(operation, 'got an array that holds expressions: make it one expression with stack() or blocks()');
  }
  return fromData(operation, operand);
}

/** An operand that may hold only this model's variables. */
export function ownedAffine(operation: string, operand: Operand, owner: object): Affine {
  const affine = affineOf(operation, operand);
  if (affine.owner && affine.owner !== owner) throw invalid(operation, 'got an expression of another model');
  return affine;
}

function affinesOf(operation: string, operands: readonly Operand[], field: string = operation): Affine[] {
  if (list(operands, field).length === 0) throw invalid(field, 'needs at least one item');
  return Array.from(operands, (operand) => affineOf(operation, operand));
}

/** Data as an expression, so that it can stand on the left: `constant(A).times(x)`. */
export function constant<T extends Data>(data: T): Expression<KindOf<T>> {
  return new Expression(affineOf('constant', data));
}

export function identity(order: number): Matrix {
  return new Expression(diagonalMatrix('identity', fromData('identity', 1), checkLength('identity', order)));
}

/** The diagonal matrix with the entries of a vector. */
export function diag(vector: Vector | ArrayLike<number>): Matrix {
  const entries = affineOf('diag', vector);
  if (entries.cols === 1) return new Expression(diagonalMatrix('diag', entries, entries.rows));
  throw invalid('diag', `needs a vector, but got ${describeShape(entries)}; a matrix has the method diagonal()`);
}

/** The sum of many terms of one shape, at less cost than a chain of `plus`. An empty sum is 0. */
export function sum<T extends Operand>(terms: readonly T[]): Expression<KindOf<T>> {
  return new Expression(sumOf('sum', affinesOf('sum', list(terms, 'sum').length === 0 ? [0] : terms), 1));
}

/** Scalars and vectors, one below another. */
export function stack(parts: readonly Operand[]): Vector {
  return new Expression(stacked(affinesOf('stack', parts)));
}

/** A matrix from rows of blocks. The number 0 fills whatever room its neighbors leave. */
export function blocks(rows: readonly (readonly Operand[])[]): Matrix {
  if (list(rows, 'blocks').length === 0) throw invalid('blocks', 'needs at least one row');
  const grid = Array.from(rows, (row, p) => {
    list(row, `blocks[${p}]`, p === 0 ? undefined : rows[0].length, 'that of the first row');
    return affinesOf('blocks', row, `blocks[${p}]`);
  });
  return new Expression(blockMatrix(grid));
}
