// The public interface of longstep/model.
export { blocks, constant, diag, identity, kron, partialTrace, partialTranspose, stack, sum } from './assembly.js';
export type { Expression, Matrix, Operand, Parameter, Scalar, Vector } from './expression.js';
export {
  abs,
  detRoot,
  entropy,
  exp,
  geoMean,
  lambdaMax,
  lambdaMin,
  log,
  logDet,
  logistic,
  logSumExp,
  max,
  min,
  norm,
  nuclearNorm,
  power,
  quadForm,
  relativeEntropy,
  spectralNorm,
  sumSquares,
} from './functions.js';
export { Model } from './model.js';
export type { Constraint, ModelSolution, ModelStatus } from './solution.js';
