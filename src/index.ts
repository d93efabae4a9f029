// The whole public interface, beside longstep/model.
export { readProblem, readSolution, solve } from '#engine';
export type { SolveOptions } from './engine/options.js';
export { writeSolution } from './formats/solution.js';
export type { ReadOptions, Source } from './formats/source.js';
export { writeProblem } from './formats/write.js';
export { type ErrorCode, LongstepError } from './platform/errors.js';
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
  Problem,
  Solution,
  Triplets,
} from './problem/types.js';
export type { BackendChoice, Precision } from './schur/backend.js';
export type { Iteration, Method, Result, Seconds, Start, Status } from './solver/types.js';
