// A strict inequality is written with a small margin. A violation that is far below the tolerance can pay for all of it,
// through the unknowns that the two share, and an infeasible problem then looks solved.
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { isSeparable } from '../block-types.js';
import { columnsOf } from '../columns.js';
import { splitFactors } from '../factors.js';
import { nonsymmetricViolation } from '../nonsymmetric.js';
import { applyConstraints, largestMagnitude, slackOf } from '../operators.js';
import { forEachEntry, isMatrix, type PackedProblem, rowOf, triangle } from '../packed.js';
import type { DimacsErrors, Solution } from '../types.js';
import { errorScales } from './dimacs.js';
import { depthOn, type Piece, piecesOf, sizeOn } from './pieces.js';

/** A violation is harmless if it could pay for no more than this share of a margin. */
const HARMLESS = 0.1;
/** Between matrix inequalities a slow mode magnifies a violation by a factor that no coefficient shows, so this holds there. */
const HARMLESS_IN_MATRIX = 1e-4;
/** A constant below this share of the largest is surely meant as a margin, and is held to this share of that. */
const SMALL = 1e-2;
/** What a point misses by more than this shows in its errors, and was accepted with them. */
const USUAL_TOLERANCE = 1e-7;
/** A piece's violation is not put down to a coefficient that is smaller than this share of its largest. */
const LEAST_COEFFICIENT = 1e-6;
/** A constant below this share of the largest is rounding in place of a zero, and no margin. */
const NOISE = 1e-15;
/** A larger piece is judged by its residual, and not by its eigenvalues. */
const LARGEST_EXAMINED = 1000;

function largestBy(count: number, owner: readonly number[], size: (link: number) => number): Float64Array {
  const most = new Float64Array(count);
  for (let e = 0; e < owner.length; e++) most[owner[e]] = Math.max(most[owner[e]], size(e));
  return most;
}

/** The most by which one constraint's size differs from piece to piece. */
export function leverage(problem: PackedProblem): number {
  const { constraint, weight } = piecesOf(problem).links;
  const most = largestBy(problem.b.length, constraint, (e) => weight[e]);
  return constraint.reduce((worst, i, e) => Math.max(worst, most[i] / weight[e]), 1);
}

/** Whether C keeps y = 0 out of a piece's cone by a diagonal entry. */
function hasMargin({ blocks }: PackedProblem, { block: k, indices }: Piece): boolean {
  const block = blocks[k];
  switch (block.type) {
    case 'psd':
    case 'hermitian':
      return indices.some((i) => block.cost[triangle(i + 1) - 1] < 0);
    case 'nonnegative':
    case 'second-order':
    case 'rotated-second-order':
      return block.cost[indices[0]] < 0;
    case 'free':
      return false;
    case 'exponential':
    case 'power':
      return nonsymmetricViolation(block, block.cost, 'Z') > 0;
  }
}

/** The ε of a matrix piece whose C is −εI or a more negative diagonal. A violation below it leaves the inequality strict. */
function pureMargin({ blocks }: PackedProblem, { block, indices }: Piece): number {
  const { cost } = blocks[block];
  const least = indices.reduce((bound, i) => Math.min(bound, -cost[triangle(i + 1) - 1]), Number.POSITIVE_INFINITY);
  const isDiagonal = (i: number): boolean => largestMagnitude(cost.subarray(triangle(i), triangle(i + 1) - 1)) === 0;
  const isReal = largestMagnitude(cost.subarray(triangle(blocks[block].size))) === 0;
  return least > 0 && isReal && indices.every(isDiagonal) ? least : 0;
}

/** The margins of (D) are in C. A violation of one piece moves its unknowns, and they move the other pieces. */
function dualOwes(ws: Workspace, problem: PackedProblem, { y, Z }: Solution, error: number): boolean {
  const { list, cost, links } = piecesOf(problem);
  const { piece, constraint, weight } = links;
  const ofData = largestMagnitude(cost);
  const margins = cost.map((size, g) =>
    size > NOISE * ofData && hasMargin(problem, list[g]) ? size : Number.POSITIVE_INFINITY,
  );
  if (!margins.some(Number.isFinite)) return false;
  const isSquare = list.map(({ block, indices }) => indices.length > 1 && isMatrix(problem.blocks[block]));
  const largest = largestBy(list.length, piece, (e) => weight[e]);
  // Any one unknown can mend a single entry.
  const least = largest.map((size, g) => size * (list[g].indices.length > 1 ? LEAST_COEFFICIENT : 1));
  const spare = margins.map((size, g) =>
    isSquare[g] && Number.isFinite(size) ? HARMLESS * pureMargin(problem, list[g]) : 0,
  );
  const pays = (violation: Float64Array): boolean => {
    const moved = (e: number): number =>
      Math.max(0, violation[piece[e]] - spare[piece[e]]) / Math.max(weight[e], least[piece[e]]);
    const shift = largestBy(y.length, constraint, moved);
    const byMatrices = largestBy(y.length, constraint, (e) => (isSquare[piece[e]] ? moved(e) : 0));
    return weight.some((size, e) => {
      const g = piece[e];
      const i = constraint[e];
      const inMatrix = isSquare[g] ? HARMLESS_IN_MATRIX * (margins[g] < SMALL * ofData ? SMALL : 1) : HARMLESS;
      return size * Math.max(shift[i] / HARMLESS, byMatrices[i] / inMatrix) > margins[g];
    });
  };
  const most = Math.min(error, USUAL_TOLERANCE) * errorScales(problem).dual;
  const rounding = Float64Array.from(list, (own) => Number.EPSILON * sizeOn(problem, own, Z));
  if (!pays(rounding.map((size) => most + size))) return false;
  const slack = slackOf(problem, y, 1);
  const missed = (own: Piece): number =>
    own.indices.length > LARGEST_EXAMINED ? most : Math.min(most, -depthOn(ws, problem, own, slack, 'Z'));
  return pays(rounding.map((size, g) => Math.max(0, size + missed(list[g]))));
}

/** The constraints that can ask for a margin: those with a diagonal entry in a matrix block. */
function onDiagonals({ blocks, b }: PackedProblem): Uint8Array {
  const isOn = new Uint8Array(b.length);
  for (const block of blocks.filter(isMatrix)) {
    const { rest, factors } = splitFactors(block);
    for (const i of factors?.constraints ?? []) isOn[i] = 1;
    rest.rows.constraints.forEach((i, r) => {
      forEachEntry(rest.rows, r, (position) => {
        if (position === triangle(rowOf(position) + 1) - 1) isOn[i] = 1;
      });
    });
  }
  return isOn;
}

/**
 * Whether a constraint is a soft one, as in a fit: it has a slack of each sign, and one of them could make up all of its
 * constant, and `spare` more. A slack is in no other constraint but its own upper bound.
 */
function softness({ blocks, b }: PackedProblem, X: readonly Float64Array[], spare: number): (i: number) => boolean {
  const variables = blocks.flatMap((block, k) => {
    if (!isSeparable(block)) return [];
    const { start, constraint, value } = columnsOf(block);
    return Array.from(X[k], (x, j) => ({
      x,
      isFree: block.type === 'free',
      rows: constraint.subarray(start[j], start[j + 1]),
      values: value.subarray(start[j], start[j + 1]),
    }));
  });
  // How far each constraint's slacks can move it up, and then down: by rising, and by falling. −1 where there is none.
  const [rise, fall] = [0, 1].map(() => new Float64Array(2 * b.length).fill(-1));
  const way = (i: number, change: number): number => 2 * i + Number(change < 0);
  for (const { x, isFree, rows, values } of variables.filter(({ rows }) => rows.length === 1)) {
    rise[way(rows[0], values[0])] = Number.POSITIVE_INFINITY;
    if (isFree) rise[way(rows[0], -values[0])] = Number.POSITIVE_INFINITY;
    else fall[way(rows[0], -values[0])] = Math.max(0, x * Math.abs(values[0]));
  }
  for (const { rows, values } of variables.filter(({ rows }) => rows.length === 2)) {
    for (const e of [0, 1]) {
      const [own, room] = [way(rows[e], values[e]), fall[way(rows[1 - e], -values[1 - e])]];
      if (room >= 0) rise[own] = Math.max(rise[own], room * Math.abs(values[e] / values[1 - e]));
    }
  }
  return (i) => rise[way(i, b[i])] >= Math.abs(b[i]) + spare && rise[way(i, -b[i])] >= 0;
}

/** The margins of (P) are in b. The residual of one constraint moves its pieces, and they move the other constraints. */
function primalOwes(problem: PackedProblem, { X }: Solution, errors: DimacsErrors): boolean {
  const { b } = problem;
  const { list, links } = piecesOf(problem);
  const { piece, constraint, weight } = links;
  const spans = new Int32Array(b.length);
  for (const i of constraint) spans[i]++;
  // A constraint on one piece passes nothing on, and the errors by block see to its own margin.
  if (spans.every((count) => count <= 1)) return false;
  const scale = errorScales(problem).primal;
  const [most, outside] = [errors[0], errors[1]].map((error) => Math.min(error, USUAL_TOLERANCE) * scale);
  const largest = largestBy(b.length, constraint, (e) => weight[e]);
  const floor = Float64Array.from(list, (own) => outside + Number.EPSILON * sizeOn(problem, own, X));
  const noise = NOISE * largestMagnitude(b);
  const paid = (residual: Float64Array): number[] => {
    const shift = largestBy(list.length, piece, (e) =>
      spans[constraint[e]] > 1 ? residual[constraint[e]] / largest[constraint[e]] : 0,
    );
    return constraint.filter(
      (i, e) =>
        spans[i] > 1 &&
        Math.abs(b[i]) > noise &&
        weight[e] * (shift[piece[e]] + floor[piece[e]]) > HARMLESS * Math.abs(b[i]),
    );
  };
  if (paid(b.map(() => most)).length === 0) return false;
  const suspects = paid(applyConstraints(problem, X).map((value, i) => Math.min(most, Math.abs(value - b[i]))));
  if (suspects.length === 0) return false;
  const [isOn, isSoft] = [onDiagonals(problem), softness(problem, X, most)];
  return suspects.some((i) => isOn[i] && !isSoft(i));
}

/** The side, if any, whose violations and rounding at this point could be all that keeps it from being infeasible. */
export function sideInDebt(
  ws: Workspace,
  problem: PackedProblem,
  point: Solution,
  errors: DimacsErrors,
): 'primal' | 'dual' | undefined {
  if (dualOwes(ws, problem, point, errors[2] + errors[3])) return 'dual';
  return primalOwes(problem, point, errors) ? 'primal' : undefined;
}
