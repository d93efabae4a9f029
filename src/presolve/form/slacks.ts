// A slack is an entry of X that lies in a cone, costs nothing, and occurs in one constraint alone. In (D) the matching
// entry of Z is then a multiple of that constraint's y, and can stand for it.
import { dimension } from '../../problem/conic/program.js';
import { forEachEntry, type PackedBlock, type PackedProblem, packedLength } from '../../problem/packed.js';

/** What decides the cost of a Schur matrix: its order, and the free variables to be eliminated from it. */
export interface SchurShape {
  readonly m: number;
  readonly free: number;
}

/** For each constraint, the block, position and coefficient of its slack. The block is −1 if it has none. */
export interface Slacks {
  readonly block: Int32Array;
  readonly position: Int32Array;
  readonly value: Float64Array;
  readonly count: number;
  /** The constraints that only equate their slack with one other variable. */
  readonly ties: number;
}

/** Dividing by a coefficient further from 1 than this would put the data in poor units. */
const MOST_RESCALING = 2 ** 20;

export function coordinateCount({ blocks }: PackedProblem): number {
  return blocks.reduce((sum, block) => sum + dimension(block), 0);
}

export function shapeOf({ blocks, b }: PackedProblem): SchurShape {
  return { m: b.length, free: blocks.reduce((sum, { type, size }) => sum + (type === 'free' ? size : 0), 0) };
}

/** (D) has a constraint for each variable of (P) that is no slack, and a free variable for each constraint that has none. */
export function dualShapeOf(problem: PackedProblem, { count }: Slacks): SchurShape {
  return { m: coordinateCount(problem) - count, free: problem.b.length - count };
}

/** Expects no factored rows. */
export function findSlacks({ blocks, b }: PackedProblem): Slacks {
  const m = b.length;
  const [block, position, value] = [new Int32Array(m).fill(-1), new Int32Array(m), new Float64Array(m)];
  const lengths = new Int32Array(m);
  const uses = new Int32Array(blocks.reduce((most, own) => Math.max(most, packedLength(own)), 0));
  let count = 0;
  let i = 0;
  let k = 0;
  const use = (p: number): void => {
    uses[p]++;
    lengths[i]++;
  };
  const offer = (p: number, entry: number): void => {
    if (block[i] >= 0 || uses[p] > 1 || blocks[k].cost[p] !== 0) return;
    if (Math.max(Math.abs(entry), 1 / Math.abs(entry)) > MOST_RESCALING) return;
    block[i] = k;
    position[i] = p;
    value[i] = entry;
    count++;
  };
  const visitRows = ({ rows }: PackedBlock, visit: typeof offer): void => {
    for (let r = 0; r < rows.constraints.length; r++) {
      i = rows.constraints[r];
      forEachEntry(rows, r, visit);
    }
  };
  for (; k < blocks.length; k++) {
    uses.fill(0, 0, blocks[k].cost.length);
    visitRows(blocks[k], use);
    if (blocks[k].type !== 'free') visitRows(blocks[k], offer);
  }
  let ties = 0;
  for (i = 0; i < m; i++) if (lengths[i] === 2 && block[i] >= 0) ties++;
  return { block, position, value, count, ties };
}
