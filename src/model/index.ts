// The public interface of longstep/model.
export type { Expression, Matrix, Operand, Scalar, Vector } from './expression.js';
export { blocks, constant, diag, identity, stack, sum } from './expression.js';
export { Model } from './model.js';
export type { Constraint, ModelSolution, ModelStatus } from './solution.js';
