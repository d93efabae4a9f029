// A conic program and its dual have one shape, so one routine turns either into (P), and the smaller is chosen.
import {
  type ConicEntries,
  type ConicProgram,
  type ConicSet,
  dimension,
  dualCone,
  forEachCoordinate,
} from './program.js';

/** Minimize cost•u with M•u + slackSign·s = rhs, where u and s lie in their cones. */
export interface Equations {
  readonly unknowns: readonly ConicSet[];
  readonly slacks: readonly ConicSet[];
  readonly M: ConicEntries;
  readonly slackSign: 1 | -1;
  readonly cost: Float64Array;
  readonly rhs: Float64Array;
  /** Ranges of rows that have more entries than M lists, as the program's squares lie in them. */
  readonly crowded: readonly (readonly [from: number, to: number])[];
}

export interface Plan {
  readonly equations: Equations;
  /** For each row, the entry of M whose free unknown is merged with the row's slack, or −1. */
  readonly merged: Int32Array;
  /** The order of the Schur matrix. */
  readonly m: number;
  /** The number of free unknowns that remain. */
  readonly free: number;
}

/** Merging rescales an unknown. Past this factor, that would change what the error measures mean. */
const MAX_RESCALING = 4;
const NONE = -1;
const SEVERAL = -2;

function negated(values: Float64Array): Float64Array {
  return values.map((value) => 0 - value);
}

function minimizedCost({ sense, cost }: ConicProgram): Float64Array {
  return sense === 'minimize' ? cost : negated(cost);
}

/** The unknowns are the program's variables. */
export function primalEquations(program: ConicProgram): Equations {
  return {
    unknowns: program.variables,
    slacks: program.constraints,
    M: program.A,
    slackSign: -1,
    cost: minimizedCost(program),
    rhs: negated(program.constant),
    crowded: (program.squares ?? []).map(({ row }) => [row, row + 1]),
  };
}

/** The unknowns are the program's duals. The signs make y = −x, as for an SDPA file. */
export function dualEquations(program: ConicProgram): Equations {
  const { row, column, value } = program.A;
  const matrices = new Set(program.squares?.map(({ matrix }) => matrix));
  return {
    unknowns: program.constraints.map(dualCone),
    slacks: program.variables.map(dualCone),
    M: { row: column, column: row, value },
    slackSign: 1,
    cost: program.constant,
    rhs: minimizedCost(program),
    crowded: Array.from(matrices, (matrix) => [matrix.first, matrix.first + dimension(matrix)]),
  };
}

/** For each row its only nonzero entry, or a negative number. */
function soleEntries({ M, rhs, crowded }: Equations): Int32Array {
  const sole = new Int32Array(rhs.length).fill(NONE);
  for (const [from, to] of crowded) sole.fill(SEVERAL, from, to);
  for (let e = 0; e < M.value.length; e++) {
    if (M.value[e] !== 0) sole[M.row[e]] = sole[M.row[e]] === NONE ? e : SEVERAL;
  }
  return sole;
}

/**
 * A row that only equates a free unknown with a slack is dropped, and the slack stands for both. So a free matrix that
 * is then constrained to be PSD costs no more than a PSD variable.
 */
export function plan(equations: Equations): Plan {
  const { M, rhs } = equations;
  const isFree = new Uint8Array(equations.cost.length);
  let free = 0;
  forEachCoordinate(equations.unknowns, (j, type) => {
    isFree[j] = type === 'free' ? 1 : 0;
    free += isFree[j];
  });
  const canMerge = (e: number): boolean =>
    e >= 0 && isFree[M.column[e]] === 1 && Math.max(Math.abs(M.value[e]), 1 / Math.abs(M.value[e])) <= MAX_RESCALING;

  const merged = soleEntries(equations);
  let m = 0;
  forEachCoordinate(equations.slacks, (r, type) => {
    if (type !== 'free' && type !== 'zero' && rhs[r] === 0 && canMerge(merged[r])) {
      isFree[M.column[merged[r]]] = 0;
      free--;
      return;
    }
    merged[r] = NONE;
    if (type !== 'free') m++;
  });
  return { equations, merged, m, free };
}

/** Roughly in proportion to the flops of one factorization: eliminating the free unknowns, then Cholesky on the rest. */
export function factorWork({ m, free }: Pick<Plan, 'm' | 'free'>): number {
  return 4 * m ** 3 - 3 * Math.max(0, m - free) ** 3;
}
