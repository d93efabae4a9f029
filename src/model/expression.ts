// Expressions as users hold them.
// biome-ignore-all lint/complexity/noArguments: surplus arguments are noticed, and must not show in the signatures
import { invalid } from '../problem/input/fields.js';
import { conjugated, flipped, product, sumOf } from './affine/algebra.js';
import { fromData } from './affine/data.js';
import { derive } from './affine/derive.js';
import { diagonal, entryOf, partOf, realIfItIs } from './affine/entries.js';
import { lineOf, reshaped, sliced } from './affine/layouts.js';
import { termsOf } from './affine/pending.js';
import { dot, entrywiseProduct, sumAlong, total } from './affine/reductions.js';
import { describeShape, sameShape } from './affine/shape.js';
import type { Affine, Kind, Scope } from './affine/types.js';
import { tolerated, unlessIgnored, written } from './arguments.js';
import { combined, type ModelFormula, type ParameterValues } from './formula.js';
import type { Data, FIELD, FieldOf, KindOf, SumKind, TimesKind } from './kinds.js';

export type Operand = Expression | Data;
export type Scalar<F = unknown> = Expression<'scalar', F>;
export type Vector<F = unknown> = Expression<'vector', F>;
export type Matrix<F = unknown> = Expression<'matrix', F>;

/** From a start up to an end that is left out. `[]` is everything, and `[2]` everything from 2 on. */
type Range = readonly [start?: number, end?: number];

let contentsOf: (operand: unknown) => ModelFormula | undefined;

/**
 * An affine, convex or concave function of a model's variables. It never changes: each method returns a new one.
 * `F` is `'complex'` if its value is `{ re, im }`.
 */
export class Expression<K extends Kind = Kind, out F = unknown> {
  readonly kind: K;
  /** A vector is a column, and a scalar is 1×1. */
  readonly rows: number;
  readonly cols: number;
  declare readonly [FIELD]: F;
  readonly #formula: ModelFormula;

  static {
    contentsOf = (operand) => (operand instanceof Expression ? operand.#formula : undefined);
  }

  /** Expressions come from a `Model` or from `constant`. */
  constructor(formula: ModelFormula) {
    this.kind = formula.result.kind as K;
    this.rows = formula.result.rows;
    this.cols = formula.result.cols;
    this.#formula = formula;
  }

  /** A scalar is added to each entry of a vector. To a matrix, the only scalar that can be added is 0. */
  plus<T extends Operand>(other: T): Expression<SumKind<K, KindOf<T>>, F & FieldOf<T>> {
    tolerated('plus', arguments, 1, 'add many terms with sum([a, b, c])');
    return built('plus', [this, other], (parts) => sumOf('plus', parts, 1));
  }

  minus<T extends Operand>(other: T): Expression<SumKind<K, KindOf<T>>, F & FieldOf<T>> {
    tolerated('minus', arguments, 1, 'write a.minus(b).minus(c)');
    return built('minus', [this, other], (parts) => sumOf('minus', parts, -1));
  }

  /** The matrix product, or scaling if either factor is a scalar. One factor must be constant. */
  times<T extends Operand>(other: T): Expression<TimesKind<K, KindOf<T>>, F & FieldOf<T>> {
    tolerated('times', arguments, 1, 'write a.times(b).times(c)');
    return built('times', [this, other], ([a, b]) => product(a, b));
  }

  /** The product entry by entry. One factor must be constant. */
  multiply<T extends Operand>(other: T): Expression<SumKind<K, KindOf<T>>, F & FieldOf<T>> {
    written('multiply', arguments, 1, 'write a.multiply(b)');
    return built('multiply', [this, other], ([a, b]) => entrywiseProduct(a, b));
  }

  /** Σ conj(aᵢⱼ) bᵢⱼ, of which one factor must be constant. It is real for Hermitian matrices, and typed so for all. */
  dot<T extends Operand>(other: T): Scalar<K extends 'matrix' ? unknown : F & FieldOf<T>> {
    tolerated('dot', arguments, 1, 'write a.dot(b)');
    return built('dot', [this, other], ([a, b]) => dot(a, b));
  }

  transpose(): Matrix<F> {
    tolerated('transpose', arguments, 0, 'to transpose one subsystem, use partialTranspose()');
    return built('transpose', [this], ([a]) => flipped(a, false));
  }

  /** The conjugate transpose. */
  adjoint(): Matrix<F> {
    written('adjoint', arguments, 0);
    return built('adjoint', [this], ([a]) => flipped(a, true));
  }

  conj(): Expression<K, F> {
    written('conj', arguments, 0);
    return built('conj', [this], ([a]) => conjugated(a));
  }

  real(): Expression<K> {
    written('real', arguments, 0);
    return built('real', [this], ([a]) => partOf(a, 0));
  }

  imag(): Expression<K> {
    written('imag', arguments, 0);
    return built('imag', [this], ([a]) => partOf(a, 1));
  }

  /** One entry, counted from 0. A matrix needs both indices. */
  at(row: number, col?: number): Scalar<F> {
    const [, second] = tolerated('at', arguments, 2);
    return built('at', [this], ([a]) => entryOf(a, row, second === undefined ? undefined : col));
  }

  /** Part of a vector, as for an array: the end is left out, and a negative index counts back from it. */
  slice(start: number, end?: number): Vector<F>;
  /** A submatrix: `X.slice([0, 2], [1, 3])` has rows 0 and 1 of columns 1 and 2. */
  slice(rows: Range, cols: Range): Matrix<F>;
  slice(): Expression<Kind, F> {
    const [first, second] = written('slice', arguments, 2, 'a submatrix is X.slice([top, bottom], [left, right])').map(
      (range) => (Array.isArray(range) ? [...range] : range),
    );
    return built('slice', [this], ([a]) => sliced(a, first, second));
  }

  /** One row, as a vector. */
  row(index: number): Vector<F> {
    written('row', arguments, 1, 'for several rows, use slice()');
    return built('row', [this], ([a]) => lineOf('row', a, index));
  }

  column(index: number): Vector<F> {
    written('column', arguments, 1, 'for several columns, use slice()');
    return built('column', [this], ([a]) => lineOf('column', a, index));
  }

  /** The entries, row by row, as a vector. A length of −1 is whatever fits. */
  reshape(length: number): Vector<F>;
  /** The entries, row by row, in another shape. A size of −1 is whatever fits. */
  reshape(rows: number, cols: number): Matrix<F>;
  reshape(): Expression<Kind, F> {
    const [rows, cols] = written('reshape', arguments, 2, 'the order is row by row; for columns, transpose() first');
    return built('reshape', [this], ([a]) => reshaped(a, rows as number, cols as number | undefined));
  }

  /** With axis 0 the sum of each column of a matrix, and with 1 that of each row. */
  sum(axis: 0 | 1): Expression<K extends 'matrix' ? 'vector' : 'scalar', F>;
  /** The sum of all entries. */
  sum(): Scalar<F>;
  sum(): Expression<Kind, F> {
    const [axis] = tolerated('sum', arguments, 1);
    return built(
      'sum',
      [this],
      ([a]) => (axis === undefined ? null : unlessIgnored(() => sumAlong(a, axis))) ?? total(a),
    );
  }

  /** It is real for a Hermitian matrix, and typed so for all. */
  diagonal(): Vector {
    if (arguments[0] !== 0) tolerated('diagonal', arguments, 0, 'for another diagonal, take a slice() first');
    return built('diagonal', [this], ([a]) => realIfItIs(diagonal('diagonal', a)));
  }

  /** It is real for a Hermitian matrix, and typed so for all. */
  trace(): Scalar {
    tolerated('trace', arguments, 0, 'tr(AᴴX) is X.dot(A), and a subsystem is traced out by partialTrace()');
    return built('trace', [this], ([a]) => realIfItIs(total(diagonal('trace', a))));
  }

  /** Without this, `x + 1` would quietly make a string, and `x <= 1` would be false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return describeShape(this);
    throw invalid('expressions', 'do not work with operators: use plus(), minus(), times() and model.constrain()');
  }
}

/** Data that can change between solves. */
export class Parameter<K extends Kind = Kind, out F = unknown> extends Expression<K, F> {
  readonly #parameters: ParameterValues;

  /** Parameters come from `model.parameter`. */
  constructor(data: Data, owner: Scope, parameters: ParameterValues) {
    const value = dataOf('parameter', data);
    super(parameters.add(derive('parameter', value, [value], termsOf(value), { owner })));
    this.#parameters = parameters;
  }

  /** Takes data of the same shape, for the solves that follow. Earlier solutions stay as they were. */
  set(data: Data): void {
    written('set', arguments, 1, 'set the whole of the data at once');
    const [formula, value] = [formulaOf('set', this), dataOf('set', data)];
    const { owner, complex } = formula.result;
    if (!sameShape(value, this)) {
      throw invalid('set', `needs ${describeShape(this)}, as the parameter is, but got ${describeShape(value)}`);
    }
    if (value.complex && !complex) {
      throw invalid('set', 'got complex data for a real parameter: make it with model.parameter({ re, im })');
    }
    this.#parameters.set(formula, derive('set', this, [], termsOf(value), { owner, complex }));
  }
}

// An assignment, as in CVXPY, would otherwise pass unnoticed and leave the old value in force.
Object.defineProperty(Parameter.prototype, 'value', {
  set() {
    throw invalid('value', 'cannot be assigned: write parameter.set(data)');
  },
});

function holdsExpressions(data: unknown, depth = 2): boolean {
  return (
    depth > 0 &&
    Array.isArray(data) &&
    data.some((item) => typeof item === 'object' && (item instanceof Expression || holdsExpressions(item, depth - 1)))
  );
}

function formulaOf(operation: string, operand: unknown): ModelFormula {
  const formula = contentsOf(operand);
  if (formula) return formula;
  if (holdsExpressions(operand)) {
    throw invalid(operation, 'got an array that holds expressions: make it one expression with stack() or blocks()');
  }
  const { re, im } = Object(operand);
  if (re instanceof Expression || im instanceof Expression) {
    throw invalid(operation, 'got { re, im } that holds expressions: write re.plus(im.times({ re: 0, im: 1 }))');
  }
  return { result: fromData(operation, operand) };
}

function dataOf(operation: string, data: unknown): Affine {
  if (data === undefined) throw invalid(operation, `needs data, which gives it its shape, as in ${operation}([0, 0])`);
  const { result } = formulaOf(operation, data);
  if (!result.owner) return result;
  throw invalid(operation, 'needs data, not variables or parameters; their numbers are solution.value(x)');
}

/** An operand that may hold only this model's variables. */
export function ownedFormula(operation: string, operand: unknown, owner: Scope): ModelFormula {
  const formula = formulaOf(operation, operand);
  if (!formula.result.owner || formula.result.owner === owner) return formula;
  throw invalid(operation, 'got an expression of another model: make all the variables from this one');
}

/** The expression that `build` makes of some operands. The caller's signature gives it its type. */
export function built<K extends Kind, F>(
  operation: string,
  operands: ArrayLike<unknown>,
  build: (parts: readonly Affine[]) => Affine,
): Expression<K, F> {
  const parts = Array.from(operands, (operand) => formulaOf(operation, operand));
  return new Expression(combined(parts, build));
}
