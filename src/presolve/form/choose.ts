// The form of a problem that has the smallest Schur matrix. An LMI that was written with a slack matrix, and a PSD
// variable that was written as an LMI, are each smaller as their dual. Taking the dual twice drops the constraints that
// only tie a free variable to a slack.
import { factorWork } from '../../problem/conic/equations.js';
import type { PackedBlock, PackedProblem } from '../../problem/packed.js';
import type { BlockType } from '../../problem/types.js';
import { chain, type Reduction, unchanged } from '../reduction.js';
import { dualize } from './dualize.js';
import { foldHermitian } from './hermitian.js';
import { coordinateCount, dualShapeOf, findSlacks, type Slacks, shapeOf } from './slacks.js';

export interface Form extends Reduction {
  /** Whether (P) and (D) have changed places, and both objectives their sign. */
  readonly isDual: boolean;
  /** Whether the data was moved with no rounding. */
  readonly isExact: boolean;
}

/** With fewer constraints a Schur matrix costs too little to repay the search. */
const LEAST_CONSTRAINTS = 100;
/** Another form has to cut the work of a dense factorization by this factor. */
const LEAST_GAIN = 4;
/** With this many variables a constraint, the dual is the larger even if all blocks are Hermitian in disguise. */
const MOST_VARIABLES = 4;

const HAS_DUAL_BLOCK: readonly BlockType[] = [
  'psd',
  'hermitian',
  'nonnegative',
  'free',
  'second-order',
  'rotated-second-order',
];

function canDualize({ blocks }: PackedProblem): boolean {
  const suits = ({ type, rows }: PackedBlock): boolean => HAS_DUAL_BLOCK.includes(type) && rows.kind !== 'factored';
  return blocks.every(suits) && blocks.some(({ type }) => type !== 'free');
}

function dividesExactly({ value }: Slacks): boolean {
  return value.every((entry) => entry === 0 || Math.abs(entry) === 2 ** Math.round(Math.log2(Math.abs(entry))));
}

/** A much smaller form, if there is one. It is judged by its shape alone, as if its Schur matrix were dense. */
export function smallerForm(problem: PackedProblem): Form | null {
  const { m, free } = shapeOf(problem);
  if (m < LEAST_CONSTRAINTS || !canDualize(problem)) return null;
  let most = factorWork({ m, free }) / LEAST_GAIN;
  const wouldGain = (ties: number): boolean => factorWork({ m: Math.max(0, m - ties), free: free - ties }) <= most;
  if (coordinateCount(problem) > MOST_VARIABLES * m && !wouldGain(free)) return null;

  let best: Form | null = null;
  let latest: Form = { ...unchanged(problem), isDual: false, isExact: true };
  for (const isDual of [true, false]) {
    const folded = chain(latest, foldHermitian(latest.problem));
    const slacks = findSlacks(folded.problem);
    const work = factorWork(dualShapeOf(folded.problem, slacks));
    if (work > most && !(isDual && wouldGain(Math.min(free, slacks.ties)))) break;
    const isExact = latest.isExact && dividesExactly(slacks);
    latest = { ...chain(folded, dualize(folded.problem, slacks)), isDual, isExact };
    if (work <= most) [best, most] = [latest, work / LEAST_GAIN];
  }
  return best;
}
