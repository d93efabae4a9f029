// Matrices that are kept as Σ w v vᴴ: collecting them, and their arithmetic in plain TypeScript.
import { dotProduct } from '../linalg/dense/vector.js';
import {
  type EntryRows,
  type Factors,
  forEachEntry,
  isMatrix,
  type PackedBlock,
  packedLength,
  type Rows,
  triangle,
} from './packed.js';
import { indexIn, RowsBuilder } from './rows-builder.js';
import type { Block } from './types.js';

export interface FactorTerm {
  readonly weight: number;
  readonly vector: Float64Array;
}

/** Collects one block's factored rows, a constraint at a time in ascending order. */
export class FactorsBuilder {
  private readonly constraints: number[] = [];
  private readonly start: number[] = [0];
  private readonly weights: number[] = [];
  private readonly vectors: Float64Array[] = [];

  constructor(private readonly isPaired: boolean) {}

  /** Terms that are zero are left out, and so is a row that has no others. The vectors are kept, and never written to. */
  addRow(constraint: number, terms: readonly FactorTerm[]): void {
    for (const { weight, vector } of terms) {
      if (weight === 0 || vector.every((value) => value === 0)) continue;
      this.weights.push(weight);
      this.vectors.push(vector);
    }
    if (this.vectors.length === this.start[this.start.length - 1]) return;
    this.constraints.push(constraint);
    this.start.push(this.vectors.length);
  }

  finish(): Factors {
    return {
      constraints: Int32Array.from(this.constraints),
      start: Int32Array.from(this.start),
      weights: Float64Array.from(this.weights),
      vectors: this.vectors,
      isPaired: this.isPaired,
    };
  }
}

/** The rows of a block that has both kinds. No constraint may be in both. */
export function joinRows(entries: EntryRows, factors: Factors | null): Rows {
  if (!factors || factors.constraints.length === 0) return entries;
  const constraints = Int32Array.from([...entries.constraints, ...factors.constraints]).sort();
  return { kind: 'factored', constraints, entries, factors };
}

/** A block without its factored rows, and those rows. Whoever takes the one must see to the other. */
export function splitFactors(block: PackedBlock): { rest: PackedBlock<EntryRows>; factors: Factors | null } {
  const { rows } = block;
  if (rows.kind !== 'factored') return { rest: block as PackedBlock<EntryRows>, factors: null };
  return { rest: { ...block, rows: rows.entries }, factors: rows.factors };
}

export function termsOf({ start, weights, vectors }: Factors, r: number): FactorTerm[] {
  return vectors.slice(start[r], start[r + 1]).map((vector, k) => ({ weight: weights[start[r] + k], vector }));
}

/** The rows of the constraints i with place[i] ≥ 0, under those numbers, which must keep their order. */
function renumberFactors(factors: Factors, place: Int32Array): Factors {
  const builder = new FactorsBuilder(factors.isPaired);
  for (const [r, i] of factors.constraints.entries()) if (place[i] >= 0) builder.addRow(place[i], termsOf(factors, r));
  return builder.finish();
}

/** The block with the rows of the constraints i with place[i] ≥ 0, as `renumberFactors` has them. */
export function keepRows(block: PackedBlock, place: Int32Array): PackedBlock {
  const { rest, factors } = splitFactors(block);
  const { rows } = rest;
  const builder = new RowsBuilder(packedLength(block), isMatrix(block));
  rows.constraints.forEach((i, r) => {
    if (place[i] < 0) return;
    if (rows.kind === 'dense') builder.addWhole(place[i], rows.values[r]);
    else {
      forEachEntry(rows, r, (position, value) => builder.add(position, value));
      builder.endRow(place[i]);
    }
  });
  return { ...block, rows: joinRows(builder.finish(), factors && renumberFactors(factors, place)) };
}

/** (−q, p) for the vector (p, q): as a complex vector, i times it. */
export function partnerOf(vector: Float64Array): Float64Array {
  const half = vector.length / 2;
  return vector.map((_, i) => (i < half ? -vector[half + i] : vector[i - half]));
}

/** `termsOf`, with each paired vector as its two real ones. */
export function realTermsOf(factors: Factors, r: number): FactorTerm[] {
  const terms = termsOf(factors, r);
  return factors.isPaired ? terms.flatMap((term) => [term, { ...term, vector: partnerOf(term.vector) }]) : terms;
}

/** The imaginary part of uᴴv, for complex vectors. The real part is their dot product. */
export function skewProduct(u: Float64Array, v: Float64Array): number {
  const half = u.length / 2;
  let sum = 0;
  for (let i = 0; i < half; i++) sum += u[i] * v[half + i] - u[half + i] * v[i];
  return sum;
}

/** The squared Frobenius norm of Σ w v vᴴ. */
export function squaredNormOfTerms(terms: readonly FactorTerm[], isComplex: boolean): number {
  let sum = 0;
  terms.forEach(({ weight, vector }, k) => {
    for (let l = 0; l <= k; l++) {
      const other = terms[l];
      const overlap = Math.hypot(dotProduct(vector, other.vector), isComplex ? skewProduct(vector, other.vector) : 0);
      sum += (l < k ? 2 : 1) * (weight * overlap) * (other.weight * overlap);
    }
  });
  return Math.max(0, sum);
}

export function squaredNormOfRow({ type }: Block, factors: Factors, r: number): number {
  const { isPaired } = factors;
  return (isPaired ? 2 : 1) * squaredNormOfTerms(termsOf(factors, r), isPaired || type === 'hermitian');
}

/** Vectors are taken four at a time, so that the matrix is read a quarter as often. Zeros fill the last four. */
function forEachFour(vectors: readonly Float64Array[], visit: (four: Float64Array[], first: number) => void): void {
  const zero = new Float64Array(vectors[0]?.length ?? 0);
  for (let k = 0; k < vectors.length; k += 4) {
    visit(
      [0, 1, 2, 3].map((at) => vectors[k + at] ?? zero),
      k,
    );
  }
}

/** Σ x[i, j] v[i] v[j] over a packed triangle, for four vectors. */
function fourForms(x: Float64Array, [a, b, c, d]: Float64Array[]): number[] {
  const forms = [0, 0, 0, 0];
  for (let i = 0, p = 0; i < a.length; i++) {
    let sumA = 0;
    let sumB = 0;
    let sumC = 0;
    let sumD = 0;
    for (let j = 0; j <= i; j++) {
      const entry = x[p++];
      sumA += entry * a[j];
      sumB += entry * b[j];
      sumC += entry * c[j];
      sumD += entry * d[j];
    }
    forms[0] += sumA * a[i];
    forms[1] += sumB * b[i];
    forms[2] += sumC * c[i];
    forms[3] += sumD * d[i];
  }
  return forms;
}

/** Adds Σ w v vᵀ over four vectors to a packed triangle, two rows at a time, so that they are read half as often. */
function addFour(sum: Float64Array, [a, b, c, d]: Float64Array[], [wa, wb, wc, wd]: number[]): void {
  if (a.length % 2 === 1) sum[0] += wa * a[0] * a[0] + wb * b[0] * b[0] + wc * c[0] * c[0] + wd * d[0] * d[0];
  for (let i = a.length % 2; i < a.length; i += 2) {
    const upper = triangle(i) | 0;
    const lower = upper + i + 1;
    const upperA = wa * a[i];
    const upperB = wb * b[i];
    const upperC = wc * c[i];
    const upperD = wd * d[i];
    const lowerA = wa * a[i + 1];
    const lowerB = wb * b[i + 1];
    const lowerC = wc * c[i + 1];
    const lowerD = wd * d[i + 1];
    for (let j = 0; j <= i; j++) {
      const aj = a[j];
      const bj = b[j];
      const cj = c[j];
      const dj = d[j];
      sum[upper + j] += upperA * aj + upperB * bj + (upperC * cj + upperD * dj);
      sum[lower + j] += lowerA * aj + lowerB * bj + (lowerC * cj + lowerD * dj);
    }
    sum[lower + i + 1] += lowerA * a[i + 1] + lowerB * b[i + 1] + (lowerC * c[i + 1] + lowerD * d[i + 1]);
  }
}

/** Adds Σ w v vᵀ over real vectors to a packed triangle. */
function addOuterProducts(sum: Float64Array, terms: readonly FactorTerm[]): void {
  const vectors = terms.map(({ vector }) => vector);
  forEachFour(vectors, (four, first) => {
    const weights = four.map((_, at) => terms[first + at]?.weight ?? 0);
    addFour(sum, four, weights);
  });
}

/**
 * Visits each entry (i, j), i ≥ j, of a Hermitian matrix of order n, with the packed positions in its real form
 * [[Re, −Im], [Im, Re]] of the real part (`upper`, `lower`), of the imaginary part (`plus`) and of its negative (`minus`).
 * The real part's own position is `upper`.
 */
function forEachComplexEntry(
  n: number,
  visit: (upper: number, lower: number, plus: number, minus: number) => void,
): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++)
      visit(triangle(i) + j, triangle(n + i) + n + j, triangle(n + i) + j, triangle(n + j) + i);
  }
}

/** The real triangle on which the real vectors of a row give what the whole row gives on x. */
function realForm({ type, size }: Block, isPaired: boolean, x: Float64Array): Float64Array {
  if (type !== 'hermitian' && !isPaired) return x;
  const n = isPaired ? size / 2 : size;
  const real = new Float64Array(triangle(2 * n));
  const imaginary = triangle(n);
  forEachComplexEntry(n, (upper, lower, plus, minus) => {
    real[upper] = real[lower] = isPaired ? x[upper] + x[lower] : x[upper];
    real[plus] = isPaired ? x[plus] - x[minus] : x[imaginary + upper];
    real[minus] = -real[plus];
  });
  return real;
}

/** out[i] += A[i]•X for each factored row, where x is X packed with its off-diagonal entries doubled. */
export function applyFactors(block: Block, factors: Factors, x: Float64Array, out: Float64Array): void {
  const { constraints, start, weights, vectors } = factors;
  const real = realForm(block, factors.isPaired, x);
  const forms = new Float64Array(vectors.length + 3);
  forEachFour(vectors, (four, first) => forms.set(fourForms(real, four), first));
  constraints.forEach((i, r) => {
    for (let k = start[r]; k < start[r + 1]; k++) out[i] += weights[k] * forms[k];
  });
}

/** Adds Σ w v vᴴ to a packed block. */
export function addTerms(
  sum: Float64Array,
  { type, size }: Block,
  isPaired: boolean,
  terms: readonly FactorTerm[],
): void {
  if (type !== 'hermitian' && !isPaired) {
    addOuterProducts(sum, terms);
    return;
  }
  const n = isPaired ? size / 2 : size;
  const real = new Float64Array(triangle(2 * n));
  addOuterProducts(real, terms);
  const imaginary = triangle(n);
  forEachComplexEntry(n, (upper, lower, plus, minus) => {
    const re = real[upper] + real[lower];
    const im = real[plus] - real[minus];
    sum[upper] += re;
    if (isPaired) {
      sum[lower] += re;
      sum[plus] += im;
      sum[minus] -= im;
    } else sum[imaginary + upper] += im;
  });
}

/** Adds Σ y[i] A[i] over the factored rows to a packed block. */
export function addFactors(sum: Float64Array, block: Block, factors: Factors, y: Float64Array): void {
  const terms = Array.from(factors.constraints).flatMap((i, r) =>
    y[i] === 0 ? [] : termsOf(factors, r).map(({ weight, vector }) => ({ weight: y[i] * weight, vector })),
  );
  if (terms.length > 0) addTerms(sum, block, factors.isPaired, terms);
}

/** The diagonal of Σ |w| v vᵀ for row r of a real block. It bounds every entry: |A[i, j]|² ≤ d[i] d[j]. */
export function diagonalBound(factors: Factors, r: number): Float64Array {
  const terms = termsOf(factors, r);
  const n = terms[0].vector.length;
  const diagonal = new Float64Array(n);
  for (const { weight, vector } of terms) {
    for (let i = 0; i < n; i++) diagonal[i] += Math.abs(weight) * vector[i] * vector[i];
  }
  return factors.isPaired ? diagonal.map((value, i) => value + diagonal[(i + n / 2) % n]) : diagonal;
}

/**
 * `forEachEntry` for row r of any block. A factored row is multiplied out for the length of the call, which takes the
 * time and memory of a dense row, and rounds.
 */
export function forEachExpanded(block: PackedBlock, r: number, visit: (position: number, value: number) => void): void {
  const { rows } = block;
  if (rows.kind !== 'factored') {
    forEachEntry(rows, r, visit);
    return;
  }
  const { entries, factors } = rows;
  const i = rows.constraints[r];
  const own = indexIn(factors.constraints, i);
  if (factors.constraints[own] !== i) {
    forEachEntry(entries, indexIn(entries.constraints, i), visit);
    return;
  }
  const values = new Float64Array(packedLength(block));
  addTerms(values, block, factors.isPaired, termsOf(factors, own));
  for (let p = 0; p < values.length; p++) if (values[p] !== 0) visit(p, values[p]);
}
