import type { SolverOptions, Start } from '../solver/types.js';

export interface SolveOptions extends Omit<SolverOptions, 'start'> {
  /** A point to start from: an earlier result, or the text or bytes of a solution file. */
  start?: Start | string | Uint8Array | ArrayBuffer;
}
