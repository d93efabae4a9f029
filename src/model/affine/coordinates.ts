// The entries of expressions as the coordinates of cones, with nothing said twice and nothing said of zeros.
import { coordinateOf } from '../../problem/conic/program.js';
import { invalid } from '../../problem/input/fields.js';
import { derive } from './derive.js';
import { isNegligible, withoutSquares } from './entries.js';
import { addUp, termsOf } from './pending.js';
import { isSingle, requireSquare } from './shape.js';
import {
  conjugatedTerms,
  entryOfPlace,
  forEachRun,
  hasImaginary,
  magnitudes,
  ONE,
  rearranged,
  TermsBuilder,
  transposedTerms,
} from './terms.js';
import type { Affine, Conic, Terms } from './types.js';

/** The asymmetry, relative to the largest coefficient, that an LMI may owe to the rounding of its data. */
const LMI_ASYMMETRY = 1e-10;
/** And relative to the data nearby. That allows for single precision, six printed digits, or an ill-conditioned inverse. */
const NEARBY_ASYMMETRY = 1e-5;
/** Entries closer than this to their mirror images add nothing to a constraint but dependent rows. */
const MIRROR_ASYMMETRY = 1e-15;

interface Asymmetry {
  readonly i: number;
  readonly j: number;
  readonly isConstant: boolean;
  readonly difference: number;
  /** Of the data that it is held against. */
  readonly share: number;
}

/** The size of the data near a term: the largest coefficient of its unknown, or the constants in its row and column. */
function nearbySizes(sides: readonly Terms[], n: number): (i: number, j: number, unknown: number) => number {
  const [ofUnknown, ofLine] = [new Map<number, number>(), new Float64Array(n)];
  for (const { place, unknown, coefficient } of sides) {
    coefficient.forEach((value, t) => {
      const [size, entry] = [Math.abs(value), entryOfPlace(place[t])];
      if (unknown[t] !== ONE) ofUnknown.set(unknown[t], Math.max(size, ofUnknown.get(unknown[t]) ?? 0));
      else for (const line of [Math.floor(entry / n), entry % n]) ofLine[line] = Math.max(ofLine[line], size);
    });
  }
  return (i, j, unknown) =>
    unknown === ONE ? Math.sqrt(ofLine[i]) * Math.sqrt(ofLine[j]) : (ofUnknown.get(unknown) ?? 0);
}

/** The terms of a less those of its adjoint, and which of them exceed `tolerance`. Constants are judged among themselves. */
function skewPart(
  a: Affine,
  sides: readonly Affine[],
  tolerance: number,
): { skew: Terms; exceeds(t: number): boolean } {
  const terms = termsOf(a);
  const mirrored = conjugatedTerms(transposedTerms(terms, a.rows, a.cols));
  const skew = withoutSquares(addUp([terms, mirrored].map((part, k) => [part, k ? -1 : 1])));
  const scales = skew.place.length === 0 ? [] : sides.map((side) => magnitudes(withoutSquares(termsOf(side))));
  const [constant, other] = (['constant', 'coefficient'] as const).map((sort) =>
    Math.max(...scales.map((scale) => scale[sort])),
  );
  return {
    skew,
    exceeds: (t) => Math.abs(skew.coefficient[t]) > tolerance * (skew.unknown[t] === ONE ? constant : other),
  };
}

/** The entry that differs most from the conjugate of its mirror image, if rounding cannot explain that. */
function worstAsymmetry(a: Affine, sides: readonly Affine[]): Asymmetry | undefined {
  const { skew, exceeds } = skewPart(a, sides, LMI_ASYMMETRY);
  let sizeNear: ReturnType<typeof nearbySizes> | undefined;
  let worst: Asymmetry | undefined;
  for (let t = 0; t < skew.place.length; t++) {
    if (!exceeds(t)) continue;
    sizeNear ??= nearbySizes(
      sides.map((side) => withoutSquares(termsOf(side))),
      a.cols,
    );
    const [entry, difference] = [entryOfPlace(skew.place[t]), Math.abs(skew.coefficient[t])];
    const [i, j] = [Math.floor(entry / a.cols), entry % a.cols];
    const share = difference / sizeNear(i, j, skew.unknown[t]);
    if (share > (worst?.share ?? NEARBY_ASYMMETRY))
      worst = { i, j, isConstant: skew.unknown[t] === ONE, difference, share };
  }
  return worst;
}

/** Whether it is symmetric, or Hermitian if complex. `sides` are what it is the difference of. */
export function isMirrored(a: Affine, sides: readonly Affine[] = [a]): boolean {
  if (a.rows !== a.cols || isSingle(a)) return false;
  if (a.matrix) return true;
  const { skew, exceeds } = skewPart(a, sides, MIRROR_ASYMMETRY);
  return !skew.place.some((_, t) => exceeds(t));
}

export function requireMirrored(operation: string, a: Affine, sides: readonly Affine[] = [a]): void {
  requireSquare(operation, a, operation === 'lmi' ? '; to compare entry by entry, use model.constrain()' : '');
  const asymmetry = a.matrix ? undefined : worstAsymmetry(a, sides);
  if (!asymmetry) return;
  const { i, j, isConstant, difference, share } = asymmetry;
  const [by, part] = [difference, share].map((value) => Number(value.toPrecision(2)));
  const [sort, relation, flip] = a.complex
    ? ['Hermitian', 'is not the conjugate of', 'adjoint']
    : ['symmetric', 'differs from', 'transpose'];
  const variable = a.complex ? 'model.hermitian(n)' : 'model.symmetric(n)';
  throw invalid(
    operation,
    `needs ${sort} matrices, but entry (${i}, ${j}) ${relation} entry (${j}, ${i}). ` +
      `${isConstant ? 'Their constants' : "A variable's coefficients there"} differ by ${by}, which is ${part} of the data nearby, ` +
      `and up to ${NEARBY_ASYMMETRY} is taken for rounding. ` +
      `Declare variables with ${variable}, or take the ${sort} part: M.plus(M.${flip}()).times(0.5)`,
  );
}

/** The lower triangle of the Hermitian part, with its off-diagonal entries scaled. */
export function lowerTriangle(a: Affine, scale: number): Terms {
  const terms = termsOf(a);
  return rearranged(terms, (out, t) => {
    const entry = entryOfPlace(terms.place[t]);
    const part = terms.place[t] & 1;
    const i = Math.floor(entry / a.cols);
    const j = entry - i * a.cols;
    if (i === j) out.copy(terms, t, terms.place[t], 1 - part);
    else if (i > j) out.copy(terms, t, terms.place[t], scale / 2);
    else out.copy(terms, t, 2 * (j * a.cols + i) + part, part ? -scale / 2 : scale / 2);
  });
}

/** Drops the real or imaginary part of an entry where it is mere rounding beside the other. */
function withoutRounding(terms: Terms): Terms {
  if (!hasImaginary(terms)) return terms;
  const out = new TermsBuilder(terms.place.length);
  forEachRun(terms, 2, (from, to) => {
    const dropped = ([1, 0] as const).find((part) => isNegligible(terms, part, from, to));
    for (let t = from; t < to; t++) if ((terms.place[t] & 1) !== dropped) out.copy(terms, t, terms.place[t], 1);
  });
  return out.finish();
}

/** A real vector of the places that have terms, and which places those are. */
export function occupied(all: Terms): { coordinates: Terms; places: Float64Array } {
  const terms = withoutRounding(all);
  const places: number[] = [];
  const place = new Float64Array(terms.place.length);
  forEachRun(terms, 1, (from, to) => place.fill(2 * (places.push(terms.place[from]) - 1), from, to));
  const isSame = places.at(-1) === 2 * (places.length - 1) && !hasImaginary(terms);
  return { coordinates: isSame ? terms : { ...terms, place }, places: Float64Array.from(places) };
}

/** A real vector with the Euclidean norm of all the entries. */
export function normCoordinates(a: Affine): Affine {
  const { coordinates, places } = occupied(isMirrored(a) ? lowerTriangle(a, Math.SQRT2) : termsOf(a));
  return derive('norm', { kind: 'vector', rows: Math.max(1, places.length), cols: 1 }, [a], coordinates, {
    complex: false,
  });
}

/** That the Hermitian part of a square matrix is positive semidefinite. */
export function semidefinite(a: Affine): Conic {
  const terms = lowerTriangle(a, 1);
  const type = hasImaginary(terms) ? 'hermitian' : 'psd';
  const place = terms.place.map((from) => {
    const i = Math.floor(entryOfPlace(from) / a.cols);
    return 2 * (coordinateOf(type, i, entryOfPlace(from) - i * a.cols) + (from & 1));
  });
  return { cones: [{ type, size: a.rows }], coordinates: { ...terms, place } };
}
