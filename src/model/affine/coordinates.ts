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
/** Entries closer than this to their mirror images add nothing to a constraint but dependent rows. */
const MIRROR_ASYMMETRY = 1e-15;

/** The first entry that differs from the conjugate of its mirror image. Constants are judged among themselves. */
function findAsymmetry(a: Affine, sides: readonly Affine[], tolerance: number): [number, number] | undefined {
  if (a.matrix) return undefined;
  const terms = termsOf(a);
  const mirrored = conjugatedTerms(transposedTerms(terms, a.rows, a.cols));
  const { place, unknown, coefficient } = withoutSquares(addUp([terms, mirrored].map((part, k) => [part, k ? -1 : 1])));
  if (place.length === 0) return undefined;
  const scales = sides.map((side) => magnitudes(withoutSquares(termsOf(side))));
  const [constant, other] = (['constant', 'coefficient'] as const).map((sort) =>
    Math.max(...scales.map((scale) => scale[sort])),
  );
  const t = coefficient.findIndex((value, t) => Math.abs(value) > tolerance * (unknown[t] === ONE ? constant : other));
  return t < 0 ? undefined : [Math.floor(entryOfPlace(place[t]) / a.cols), entryOfPlace(place[t]) % a.cols];
}

/** Whether it is symmetric, or Hermitian if complex. `sides` are what it is the difference of. */
export function isMirrored(a: Affine, sides: readonly Affine[] = [a]): boolean {
  return a.rows === a.cols && !isSingle(a) && !findAsymmetry(a, sides, MIRROR_ASYMMETRY);
}

export function requireMirrored(operation: string, a: Affine, sides: readonly Affine[] = [a]): void {
  requireSquare(operation, a, operation === 'lmi' ? '; to compare entry by entry, use model.constrain()' : '');
  const asymmetry = findAsymmetry(a, sides, LMI_ASYMMETRY);
  if (!asymmetry) return;
  const [i, j] = asymmetry;
  const [sort, relation, flip] = a.complex
    ? ['Hermitian', 'is not the conjugate of', 'adjoint']
    : ['symmetric', 'differs from', 'transpose'];
  const variable = a.complex ? 'model.hermitian(n)' : 'model.symmetric(n)';
  throw invalid(
    operation,
    `needs ${sort} matrices, but entry (${i}, ${j}) ${relation} entry (${j}, ${i}). ` +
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
