// Recognizes a problem whose constraints only fix or bound diagonal entries.
//
// All blocks are stacked into X = R Rᵀ, with one row of R for each diagonal entry. A Hermitian entry has two, its real and
// its imaginary part, and an entry of a nonnegative block is a block of order 1. A constraint with positive coefficients
// on some rows then puts them on a sphere: X_ii = 1 has one row, and X_ii + s = 1 has two. A lower bound X_ii − s = l
// joins the sphere of the same entry's upper bound.
import { splitFactors, termsOf } from '../../problem/factors.js';
import { forEachEntry, isMatrix, type PackedBlock, type PackedProblem, rowOf, triangle } from '../../problem/packed.js';

export const ROLE = {
  /** In its sphere, and in nothing else. */
  plain: 0,
  /** In its sphere, and bounded below. */
  bounded: 1,
  /** The slack of that bound. */
  surplus: 2,
  /** The slack of a lower bound that is not positive, and so always holds. Its row stays zero. */
  idle: 3,
} as const;

export interface LowerBound {
  readonly constraint: number;
  /** The constraint, divided by this, reads ‖bounded‖² − ‖surplus‖² = share on the unit sphere. */
  readonly divisor: number;
  readonly share: number;
  readonly surplusRow: number;
}

export interface Sphere {
  readonly constraint: number;
  lower?: LowerBound;
}

export interface DiagonalStructure {
  /** The first row of each block, and at the end the number of rows. */
  readonly firstRow: Int32Array;
  readonly spheres: readonly Sphere[];
  /** By row. */
  readonly sphereOf: Int32Array;
  readonly role: Uint8Array;
  /** The row's length in the caller's units, when it has length 1 on the unit sphere. */
  readonly unit: Float64Array;
}

interface Term {
  readonly block: number;
  readonly index: number;
  readonly value: number;
}

/** Undefined for a cone that is no set of Gram matrices. */
function rowsAnIndex({ type }: PackedBlock): number | undefined {
  return type === 'hermitian' ? 2 : type === 'psd' || type === 'nonnegative' ? 1 : undefined;
}

/** Adds a block's diagonal entries to the terms of each constraint. Returns a constraint that has any other entry. */
function collectTerms(whole: PackedBlock, block: number, terms: Term[][]): number | undefined {
  const { rest, factors } = splitFactors(whole);
  let isDiagonal = true;
  for (const [r, i] of rest.rows.constraints.entries()) {
    forEachEntry(rest.rows, r, (position, value) => {
      if (!isDiagonal) return;
      const index = isMatrix(whole) ? rowOf(position) : position;
      isDiagonal = !isMatrix(whole) || (index < whole.size && position === triangle(index) + index);
      terms[i].push({ block, index, value });
    });
    if (!isDiagonal) return i;
  }
  for (const [r, i] of factors?.constraints.entries() ?? []) {
    for (const { weight, vector } of factors ? termsOf(factors, r) : []) {
      const at = vector.findIndex((value) => value !== 0);
      if (vector.findLastIndex((value) => value !== 0) !== at) return i;
      terms[i].push({ block, index: at % whole.size, value: weight * vector[at] ** 2 });
    }
  }
  return undefined;
}

/** The structure, or in words why the problem does not have it. */
export function findStructure({ blocks, b }: PackedProblem): DiagonalStructure | string {
  const firstRow = new Int32Array(blocks.length + 1);
  for (const [k, block] of blocks.entries()) {
    const rows = rowsAnIndex(block);
    if (rows === undefined) return `block ${k + 1} is of the type ${block.type}`;
    firstRow[k + 1] = firstRow[k] + rows * block.size;
  }
  const n = firstRow[blocks.length];
  if (b.length > n) return 'there are more constraints than diagonal entries';
  const terms = Array.from(b, (): Term[] => []);
  for (const [k, block] of blocks.entries()) {
    const other = collectTerms(block, k, terms);
    if (other !== undefined) return `constraint ${other + 1} has an entry off the diagonal`;
  }

  const [sphereOf, role, unit] = [new Int32Array(n).fill(-1), new Uint8Array(n), new Float64Array(n)];
  const rowsOf = ({ block, index }: Term): number[] =>
    Array.from(
      { length: rowsAnIndex(blocks[block]) ?? 0 },
      (_, part) => firstRow[block] + part * blocks[block].size + index,
    );
  const spheres: Sphere[] = [];
  const isSphere = (i: number): boolean => terms[i].length > 0 && terms[i].every(({ value }) => value * b[i] > 0);
  const isTaken = (term: Term): boolean => sphereOf[rowsOf(term)[0]] >= 0;
  for (let i = 0; i < b.length; i++) {
    if (!isSphere(i)) continue;
    for (const term of terms[i]) {
      if (isTaken(term)) return `constraint ${i + 1} limits a diagonal entry that is limited already`;
      for (const row of rowsOf(term)) [sphereOf[row], unit[row]] = [spheres.length, Math.sqrt(b[i] / term.value)];
    }
    spheres.push({ constraint: i });
  }

  /** Returns whether constraint i is the lower bound of an entry that has an upper one. */
  function addLowerBound(i: number): boolean {
    const [entry, slack] = [terms[i].find(isTaken), terms[i].find((term) => !isTaken(term))];
    if (terms[i].length !== 2 || !entry || !slack || entry.value * slack.value > 0) return false;
    const [[row], [surplusRow], { type, cost }] = [rowsOf(entry), rowsOf(slack), blocks[slack.block]];
    const sphere = spheres[sphereOf[row]];
    const divisor = entry.value * unit[row] ** 2;
    const share = b[i] / divisor;
    if (type !== 'nonnegative' || cost[slack.index] !== 0) return false;
    if (sphere.lower || terms[sphere.constraint].length !== 2 || !(share < 1)) return false;
    sphere.lower = { constraint: i, divisor, share, surplusRow };
    for (const own of rowsOf(entry)) role[own] = ROLE.bounded;
    sphereOf[surplusRow] = sphereOf[row];
    role[surplusRow] = share > 0 ? ROLE.surplus : ROLE.idle;
    unit[surplusRow] = Math.sqrt(-divisor / slack.value);
    return true;
  }
  for (let i = 0; i < b.length; i++) {
    if (!isSphere(i) && !addLowerBound(i))
      return `constraint ${i + 1} does not confine diagonal entries to a positive range`;
  }
  const loose = sphereOf.indexOf(-1);
  if (loose < 0) return { firstRow, spheres, sphereOf, role, unit };
  const k = firstRow.findLastIndex((first) => first <= loose);
  return `nothing bounds diagonal entry ${((loose - firstRow[k]) % blocks[k].size) + 1} of block ${k + 1}`;
}
