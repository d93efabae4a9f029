// The six errors divide by the largest constant and the largest cost. Where a solution's terms are 1e9 times those, as with
// a sum of squares of large data, their rounding alone is past the tolerance. A point that fell short for that reason shows
// units in which no term is large. They are powers of two, and leave the objective as it is.

import { evenBoost } from '../presolve/boost.js';
import { tiltsOf } from '../presolve/nonsymmetric-boost.js';
import { type CompiledProgram, compile } from '../problem/conic/compile.js';
import { type ConicPoint, type ConicProgram, type ConicSet, dimension } from '../problem/conic/program.js';
import { largestMagnitude } from '../problem/operators.js';

/** New units are tried only if one of them differs from the old by this many powers of two. */
const LEAST_CHANGE = 7;
const CANCELLATION = 1e6;

/** The sizes of the two sides of each coordinate. A scale multiplies the first and divides the second. */
type Sizes = readonly [Float64Array, Float64Array];

const ENTRYWISE = ['free', 'zero', 'nonnegative', 'nonpositive'];

function forEachCone(cones: readonly ConicSet[], visit: (cone: ConicSet, first: number) => void): void {
  let first = 0;
  for (const cone of cones) {
    visit(cone, first);
    first += dimension(cone);
  }
}

/** Visits the ranges of coordinates that must be scaled alike. */
function forEachGroup(cones: readonly ConicSet[], visit: (from: number, to: number) => void): void {
  forEachCone(cones, (cone, first) => {
    const end = first + dimension(cone);
    if (ENTRYWISE.includes(cone.type)) for (let k = first; k < end; k++) visit(k, k + 1);
    else visit(first, end);
  });
}

/** The rows A•x + constant, the sums of their terms' magnitudes, and the same sums for the dual's equations. */
function termsAt(
  { A, constant, cost }: ConicProgram,
  { x, duals }: ConicPoint,
): Record<'rows' | 'ofRow' | 'ofColumn', Float64Array> {
  const [rows, ofRow, ofColumn] = [constant.slice(), constant.map(Math.abs), cost.map(Math.abs)];
  A.value.forEach((value, e) => {
    rows[A.row[e]] += value * x[A.column[e]];
    ofRow[A.row[e]] += Math.abs(value * x[A.column[e]]);
    ofColumn[A.column[e]] += Math.abs(value * duals[A.row[e]]);
  });
  return { rows, ofRow, ofColumn };
}

/** The map (a, b) ↦ (a + b, a − b)/√2 on the pairs that begin at `firsts`, which is its own inverse. */
function rotated(values: Float64Array, firsts: Iterable<number>): Float64Array {
  const out = values.slice();
  for (const r of firsts)
    out.set([(values[r] + values[r + 1]) * Math.SQRT1_2, (values[r] - values[r + 1]) * Math.SQRT1_2], r);
  return out;
}

/** Writes as rotated cones those second-order constraints that are lopsided at the point, as ‖(1 − t, 2w)‖ ≤ 1 + t can be. */
function withRotatedCones(program: ConicProgram, point: ConicPoint): { program: ConicProgram; firsts: Set<number> } {
  const { rows } = termsAt(program, point);
  const [firsts, constraints] = [new Set<number>(), [] as ConicSet[]];
  forEachCone(program.constraints, (cone, first) => {
    const own = (values: Float64Array): Float64Array => rotated(values.subarray(first, first + cone.size), [0]);
    const applies = cone.type === 'second-order' && cone.size > 2 && !program.squares;
    if (applies && Math.abs(evenBoost(own(point.duals), own(rows))) >= LEAST_CHANGE) firsts.add(first);
    constraints.push(firsts.has(first) ? { ...cone, type: 'rotated-second-order' } : cone);
  });
  if (firsts.size === 0) return { program, firsts };
  const [entries, pairs] = [[] as number[][], new Map<string, { r: number; j: number; pair: Float64Array }>()];
  program.A.value.forEach((value, e) => {
    const [i, j] = [program.A.row[e], program.A.column[e]];
    const r = firsts.has(i - 1) ? i - 1 : i;
    if (!firsts.has(r)) {
      entries.push([i, j, value]);
      return;
    }
    const item = pairs.get(`${r} ${j}`) ?? { r, j, pair: new Float64Array(2) };
    item.pair[i - r] = value;
    pairs.set(`${r} ${j}`, item);
  });
  for (const { r, j, pair } of pairs.values())
    for (const [k, value] of rotated(pair, [0]).entries()) if (value !== 0) entries.push([r + k, j, value]);
  const [row, column] = [0, 1].map((k) => Int32Array.from(entries, (entry) => entry[k]));
  const A = { row, column, value: Float64Array.from(entries, (entry) => entry[2]) };
  return { program: { ...program, constraints, A, constant: rotated(program.constant, firsts) }, firsts };
}

/**
 * For each coordinate, the logarithm of the scale nearest to 1 that brings its primal size down to 1, and its dual size
 * to `most`. A rotated or power cone is evened out first, by its `values`, and by the dual's if they follow.
 */
function scalesOf(
  cones: readonly ConicSet[],
  [primal, dual]: Sizes,
  values: readonly Float64Array[],
  most: number,
): Float64Array {
  const logs = new Float64Array(primal.length);
  const settle = (from: number, to: number): void => {
    let [high, low] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let k = from; k < to; k++) {
      high = Math.min(high, -Math.log2(primal[k]) - logs[k]);
      low = Math.max(low, Math.log2(dual[k] / most) - logs[k]);
    }
    const log = Math.round(low > high ? (low + high) / 2 : Math.min(high, Math.max(low, 0)));
    for (let k = from; k < to; k++) logs[k] += log;
  };
  forEachCone(cones, (cone, first) => {
    const end = first + dimension(cone);
    if (cone.type === 'rotated-second-order') {
      const boost = evenBoost(values[1]?.subarray(first, end), values[0].subarray(first, end)) || 0;
      logs.set([boost, -boost], first);
    } else if (cone.type === 'power') {
      const boost = Math.log2(values[0][first + 1] / values[0][first]) / 2;
      if (Number.isFinite(boost))
        logs.set(
          tiltsOf(cone).map((tilt) => tilt * boost),
          first,
        );
    }
  });
  forEachGroup(cones, settle);
  return logs;
}

/** Whether some constraint's terms cancel to far less than themselves. No units mend that: they would only hide its constant. */
function cancels({ constraints, constant }: ConicProgram, terms: Float64Array, logs: Float64Array): boolean {
  const [own, sums] = [constant, terms].map((values) => values.map((value, i) => value * 2 ** logs[i]));
  let found = false;
  forEachGroup(constraints, (from, to) => {
    const size = largestMagnitude(own.subarray(from, to));
    found ||= size > 0 && largestMagnitude(sums.subarray(from, to)) > CANCELLATION * size;
  });
  return found;
}

/** The program in the units of a point, or null if it has about those already. */
export function inUnitsOf(given: ConicProgram, at: ConicPoint): CompiledProgram | null {
  const { program, firsts } = withRotatedCones(given, at);
  const { A, cost, constant, squares } = program;
  const { x } = at;
  const duals = rotated(at.duals, firsts);
  const { rows, ofRow, ofColumn } = termsAt(program, { x, duals });
  const most = cost.reduce((sum, weight, j) => sum + Math.abs(weight * x[j]), 1);
  const ofX = scalesOf(program.variables, [x.map(Math.abs), ofColumn], [x], most);
  const ofRows = scalesOf(program.constraints, [ofRow, duals.map(Math.abs)], [rows, duals], most);
  // Squares are of a whole matrix, which may be made of free variables.
  for (const matrix of new Set(squares?.map((item) => item.matrix)))
    ofX.fill(ofX[matrix.first], matrix.first, matrix.first + dimension(matrix));
  const change = Math.max(largestMagnitude(ofX), largestMagnitude(ofRows));
  if (!(change >= LEAST_CHANGE && ofX.every(Number.isFinite) && ofRows.every(Number.isFinite))) return null;
  if (cancels(program, ofRow, ofRows)) return null;
  const scaled = compile({
    ...program,
    cost: cost.map((weight, j) => weight * 2 ** -ofX[j]),
    constant: constant.map((value, i) => value * 2 ** ofRows[i]),
    A: { ...A, value: A.value.map((value, e) => value * 2 ** (ofRows[A.row[e]] - ofX[A.column[e]])) },
    squares: squares?.map((item) => ({
      ...item,
      weights: item.weights.map((weight) => weight * 2 ** (ofRows[item.row] - ofX[item.matrix.first])),
    })),
  });
  return {
    ...scaled,
    recover(solution) {
      const point = scaled.recover(solution);
      const own = point.duals.map((value, i) => value * 2 ** ofRows[i]);
      return { x: point.x.map((value, j) => value * 2 ** -ofX[j]), duals: rotated(own, firsts) };
    },
  };
}
