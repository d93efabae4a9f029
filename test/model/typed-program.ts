// Compiled against the built declarations, and then run.
import {
  abs,
  blocks,
  type Constraint,
  constant,
  diag,
  type Expression,
  identity,
  kron,
  type Matrix,
  Model,
  norm,
  type Operand,
  type Parameter,
  partialTrace,
  quadForm,
  type Scalar,
  stack,
  sum,
  sumSquares,
  type Vector,
} from 'longstep/model';

interface Complex<T> {
  re: T;
  im: T;
}

function check(holds: boolean): void {
  if (!holds) throw new Error('a value does not have its declared type');
}
const isNumber = (value: number): void => check(typeof value === 'number');
const isVector = (value: number[]): void => isNumber(value[0]);
const isMatrix = (value: number[][]): void => isVector(value[0]);
const isComplexNumber = (value: Complex<number>): void => isNumber(value.im);
const isComplexVector = (value: Complex<number[]>): void => isVector(value.im);
const isComplexMatrix = (value: Complex<number[][]>): void => isMatrix(value.im);

const A = [
  [2, 1],
  [1, 2],
];
const Y = {
  re: A,
  im: [
    [0, -1],
    [1, 0],
  ],
};
const sparse = { rows: 2, cols: 2, row: [0], col: [1], value: [1] };
const untyped = JSON.parse('[[1, 0], [0, 1]]');

const model = new Model();
const t: Scalar = model.scalar({ nonnegative: true });
const x: Vector = model.vector(2);
const X: Matrix = model.psd(2);
const rho = model.hermitian(2, { psd: true });
const weight: Parameter<'scalar'> = model.parameter(1);
weight.set(2);

// A vector of length 1 is taken where a scalar is wanted.
const inner: Vector = x.transpose().times([1, 2]);
model.minimize(inner);
model.maximize(inner);
const ball: Constraint<'scalar'> = model.norm(x, '<=', inner, 1);
const unit = model.constrain(rho.trace(), '==', 1);
const tied = model.constrain(rho, '==', X);
const small = model.lmi(rho, '<=', Y);
const box = model.constrain(abs(x), '<=', 1);
model.minimize(
  sumSquares(x)
    .plus(weight.times(norm(x, Infinity)))
    .plus(t)
    .plus(rho.dot(Y)),
);

// Helpers as they could be written before there were complex expressions.
const shifted = <T extends Operand>(data: T): Matrix => X.plus(data);
const shiftedBy = (data: Operand): Matrix => X.plus(data);
const kept: Expression[] = [t, x, X, rho];
const mapped: Matrix[] = [A, A].map(constant);
const sizes: Scalar[] = [x, x].map(norm);

const { value, dual } = await model.solve({ verbose: false });
for (const each of [inner, ...[x, x].map(abs), X.sum(0), X.row(0), X.reshape(-1), x.slice(1), rho.diagonal()])
  isVector(value(each));
for (const each of [shifted(A), shiftedBy(A), ...mapped, X.slice([], [1]), kron(x, A), X.multiply(sparse)])
  isMatrix(value(each));
[...sizes, x.sum(0), quadForm(x, A), sum([t, t])].map(value).forEach(isNumber);
check(kept.length === 4);
isMatrix(value(X.plus(untyped)));
isMatrix(value(rho.imag()));
isMatrix(value(blocks([[X, x]])));
isVector(value(stack([t, x, 1])));
isNumber(value(rho.trace()));
isNumber(value(rho.dot(Y)));
isNumber(value(weight));
isComplexNumber(value(rho.at(0, 1)));
isComplexNumber(value(x.dot({ re: [1, 0], im: [0, 1] })));
isComplexVector(value(rho.times([1, 1])));
isComplexVector(value(stack([t, rho.column(0)])));
isComplexMatrix(value(rho));
isComplexMatrix(value(X.plus(Y).adjoint()));
isComplexMatrix(value(sum([rho, rho])));
isComplexMatrix(value(diag(rho.row(0))));
isComplexMatrix(value(blocks([[X, rho]])));
isComplexMatrix(value(partialTrace(kron(identity(2), rho), [2, 2], 0)));
isNumber(dual(ball));
isNumber(dual(unit));
isVector(dual(box));
isComplexMatrix(dual(tied));
isComplexMatrix(dual(small));

export function mistakes(): void {
  // @ts-expect-error: a matrix is no objective
  model.minimize(X);
  // @ts-expect-error: the option is nonnegative
  model.vector(2, { nonneg: true });
  // @ts-expect-error: a matrix has two axes
  X.sum(2);
  // @ts-expect-error: the value is { re, im }
  isMatrix(value(rho));
  // @ts-expect-error: the value is real
  isComplexMatrix(value(X));
}
