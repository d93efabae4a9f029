// The whole public interface, beside longstep/model.
export { readProblem, readSolution, solve } from '#engine';
export type { BackendChoice, Precision } from './constraints/dense/group.js';
export type { SolveOptions } from './engine/options.js';
export type { ReadOptions, Source } from './formats/io/source.js';
export { writeSolution } from './formats/sdpa/solution.js';
export { writeProblem } from './formats/write.js';
export type { Iteration, MethodChoice as Method, Seconds, Start } from './methods/types.js';
export type {
  Block,
  BlockData,
  BlockMatrix,
  BlockTriplets,
  BlockType,
  ComplexData,
  Convention,
  DenseData,
  DimacsErrors,
  FactoredData,
  Problem,
  Solution,
  Triplets,
} from './problem/types.js';
export { type ErrorCode, LongstepError } from './runtime/errors.js';
export type { Result, Status } from './solver/types.js';
