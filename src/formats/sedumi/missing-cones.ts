// With no K, SeDuMi takes all of x as nonnegative. But other tools save semidefinite problems with no K, and such a
// file, read that way, gives a wrong answer with small errors. They differ in the order and the scale of a triangle's
// entries, which the file does not record, so one that shows a sign of matrix blocks is refused.
import { rowOf, triangle } from '../../problem/packed.js';
import { fileError, quote } from '../io/file-error.js';
import type { Variables } from './mat.js';
import { forEachNonzero, lengthOf, type NumericArray, type Vectors, type Visitor } from './mat-array.js';

/** The data as vectors of length n: the m constraints, and then the cost as number m. */
export interface BareData {
  readonly variables: Variables;
  readonly c: NumericArray;
  readonly n: number;
  readonly m: number;
  readonly vectors: Vectors;
}

const SIZE_NAME = /^(k|cones?|nblocks?|bardim|(sdp)?_?(blk|block)s?_?(sz|sizes?|struct|dims?)?)$/i;
/** A number counts as short if it has at most this many significant digits. */
const SHORT_DIGITS = 5;
const ROUNDING = 4 * Number.EPSILON;
/** In a smaller block, the pattern of the diagonal turns up by chance. */
const LEAST_TELLING_ORDER = 3;

function someEntry({ m, vectors }: BareData, test: (value: number, imaginary: number) => boolean): boolean {
  let found = false;
  for (let i = 0; i <= m && !found; i++) vectors(i, (_, value, imaginary) => (found ||= test(value, imaginary)));
  return found;
}

function listsSizes(array: NumericArray, { n, m }: BareData): boolean {
  const sizes: number[] = [];
  forEachNonzero(array, (_, size) => sizes.push(size));
  if (!sizes.every(Number.isInteger) || !sizes.some((size) => size > 1)) return false;
  if (lengthOf(array) === 1 && sizes[0] === m) return false;
  // As in SDPA, a negative size stands for a diagonal block.
  const total = (length: (size: number) => number): number =>
    sizes.reduce((sum, size) => sum + (size < 0 ? -size : length(size)), 0);
  return total(triangle) === n || total((size) => size * size) === n;
}

function givesSizes(data: BareData): string | undefined {
  for (const [name, value] of data.variables) {
    if (/^(At?|b|c|C|K)$/.test(name)) continue;
    if (SIZE_NAME.test(name) || (value.kind === 'numeric' && listsSizes(value, data))) {
      return `the variable ${quote(name)} seems to give their sizes`;
    }
  }
  return undefined;
}

function isShort(value: number): boolean {
  const digits = Math.abs(value) * 10 ** (SHORT_DIGITS - 1 - Math.floor(Math.log10(Math.abs(value))));
  return Math.abs(digits - Math.round(digits)) <= ROUNDING * digits;
}

function hasScaledTriangles(data: BareData): string | undefined {
  return someEntry(data, (value) => isShort(value * Math.SQRT2))
    ? 'it has multiples of √2, as triangles that are scaled off the diagonal do'
    : undefined;
}

function hasSymmetricSquares({ n, m, vectors }: BareData): string | undefined {
  const order = Math.sqrt(n);
  if (!Number.isInteger(order)) return undefined;
  const mirror = (index: number): number => (index % order) * order + Math.floor(index / order);
  let pairs = 0;
  for (let i = 0; i <= m; i++) {
    const entries = new Map<number, number>();
    vectors(i, (index, value) => entries.set(index, value));
    for (const [index, value] of entries) {
      if (!(Math.abs((entries.get(mirror(index)) ?? 0) - value) <= ROUNDING * Math.abs(value))) return undefined;
      if (mirror(index) !== index) pairs++;
    }
  }
  return pairs > 0 ? `c and every constraint are symmetric as matrices of order ${order}` : undefined;
}

/** Where the diagonal of one block of length n lies: as a square, or as a triangle in either order. */
function diagonals(n: number): number[][] {
  const along = (order: number, position: (i: number) => number): number[] =>
    Array.from({ length: order }, (_, i) => position(i));
  const [side, order] = [Math.sqrt(n), rowOf(n)];
  const square = Number.isInteger(side) ? [along(side, (i) => i * (side + 1))] : [];
  const triangles = [along(order, (i) => triangle(i) + i), along(order, (i) => n - triangle(order - i))];
  return [...square, ...(triangle(order) === n ? triangles : [])].filter(({ length }) => length >= LEAST_TELLING_ORDER);
}

/** A trace, or constraints that together touch just the diagonal. */
function picksDiagonal({ n, m, vectors }: BareData): string | undefined {
  const candidates = diagonals(n);
  const match = (indices: Set<number>): number[] | undefined =>
    candidates.find((diagonal) => diagonal.length === indices.size && diagonal.every((index) => indices.has(index)));
  const touched = new Set<number>();
  for (let i = 0; i <= m && candidates.length > 0; i++) {
    const own = new Set<number>();
    const visit: Visitor = (index) => own.add(index) && i < m && touched.add(index);
    vectors(i, visit);
    const diagonal = match(own) ?? (i === m ? match(touched) : undefined);
    if (diagonal) return `its data picks out the diagonal of a matrix of order ${diagonal.length}`;
  }
  return undefined;
}

/** SeDuMi's cost is `c`. Under the other name, only whole numbers of a length that fits no block pass for an LP. */
function hasMatrixCost(data: BareData): string | undefined {
  const { variables, c, n } = data;
  if (c.rows > 1 && c.rows === c.columns && lengthOf(c) !== n) return `its cost is a matrix of order ${c.rows}`;
  if (variables.get('C') !== c || n < triangle(2)) return undefined;
  const fitsBlock = triangle(rowOf(n)) === n || Number.isInteger(Math.sqrt(n));
  return fitsBlock || someEntry(data, (value) => !isShort(value))
    ? 'its cost is named C, as by tools that store blocks as triangles'
    : undefined;
}

function isComplex(data: BareData): string | undefined {
  return someEntry(data, (_, imaginary) => imaginary !== 0) ? 'its data is complex' : undefined;
}

const SIGNS = [givesSizes, hasSymmetricSquares, hasScaledTriangles, picksDiagonal, hasMatrixCost, isComplex];

/** Refuses data that shows a sign of matrix blocks. Otherwise gives the warning that it is read as a linear program. */
export function checkMissingCones(data: BareData, file: string | undefined): string {
  const fix = `set K.s to the orders of the blocks, each stored as all its entries by columns, unscaled; or, for a linear program, set K.l = ${data.n}`;
  for (const test of SIGNS) {
    const sign = test(data);
    if (!sign) continue;
    throw fileError(
      { file },
      `the file has no K, but seems to hold matrix blocks: ${sign}. To solve it, ${fix}`,
      'unsupported',
    );
  }
  const reading = `the file has no K, so it is read as a linear program in ${data.n} nonnegative variables`;
  return fileError({ file }, `${reading}. If it holds matrix blocks, that is the wrong problem: ${fix}`).message;
}
