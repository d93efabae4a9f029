import type { Problem } from 'longstep';
import type { readCbf } from '../../../src/formats/cbf/read.js';
import type { Summary } from './types.js';

/** A problem, with what is known of where it came from. */
export interface Loaded {
  problem: Problem;
  isSdpa?: boolean;
  cbf?: Awaited<ReturnType<typeof readCbf>>;
  /** The optimum, where it is known beforehand. */
  optimum?: number;
  /** What an example makes of the solution's first block. */
  interpret?(X: Float64Array): Pick<Summary, 'cut' | 'recovery'>;
}
