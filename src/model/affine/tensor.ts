// Tensor products and their subsystems. The first subsystem is the left factor of `kron`.
import { describe, invalid, isList } from '../../problem/input/fields.js';
import { checkFactors } from './algebra.js';
import { derive } from './derive.js';
import { addProduct } from './multiply.js';
import { termsOf } from './pending.js';
import { checkLength, describeShape, matrixShape, requireSquare } from './shape.js';
import { entryOfPlace, rearranged, TermsBuilder } from './terms.js';
import type { Affine, Kind } from './types.js';

/** An index of the whole is a number whose digits are those of the subsystems. */
interface Digit {
  readonly size: number;
  readonly stride: number;
}

function coordinates(place: number, cols: number): [i: number, j: number] {
  const i = Math.floor(entryOfPlace(place) / cols);
  return [i, entryOfPlace(place) - i * cols];
}

export function kronecker(a: Affine, b: Affine): Affine {
  checkFactors('kron', a, b);
  const kind = (['matrix', 'vector', 'scalar'] as const).find((each) => a.kind === each || b.kind === each) as Kind;
  const shape = { kind, rows: a.rows * b.rows, cols: a.cols * b.cols };
  const [left, right] = [termsOf(a), termsOf(b)];
  const within = right.place.map((place) => {
    const [k, l] = coordinates(place, b.cols);
    return k * shape.cols + l;
  });
  const out = new TermsBuilder(left.place.length * right.place.length);
  for (let s = 0; s < left.place.length; s++) {
    const [i, j] = coordinates(left.place[s], a.cols);
    const corner = i * b.rows * shape.cols + j * b.cols;
    for (let t = 0; t < within.length; t++) addProduct(out, left, s, right, t, corner + within[t]);
    if (left.place[s + 1] >= 2 * (i + 1) * a.cols) out.settle();
  }
  return derive('kron', shape, [a, b], out.finish());
}

/** The digits that `which` names, from the most significant. */
function digitsOf(operation: string, a: Affine, dims: unknown, which: unknown): Digit[] {
  const n = requireSquare(operation, a);
  const usage = `as in ${operation}(X, [2, 3], 1)`;
  if (!isList(dims)) throw invalid(operation, `needs the sizes of the subsystems, ${usage}, not ${describe(dims)}`);
  const sizes = Array.from(dims, (size) => checkLength(operation, size as number));
  const strideOf = (k: number): number => sizes.slice(k + 1).reduce((all, size) => all * size, 1);
  if (strideOf(-1) !== n) {
    throw invalid(
      operation,
      `got ${describeShape(a)}, but the sizes [${sizes.join(', ')}] multiply to ${strideOf(-1)}`,
    );
  }
  const chosen = (isList(which) ? Array.from(which) : [which]) as number[];
  for (const [position, k] of chosen.entries()) {
    if (!Number.isInteger(k) || k < 0 || k >= sizes.length) {
      throw invalid(operation, `needs a subsystem from 0 to ${sizes.length - 1}, ${usage}, not ${describe(k)}`);
    }
    if (chosen.indexOf(k) < position) throw invalid(operation, `got subsystem ${k} twice`);
  }
  return chosen.sort((p, q) => p - q).map((k) => ({ size: sizes[k], stride: strideOf(k) }));
}

function digit(index: number, { size, stride }: Digit): number {
  return Math.floor(index / stride) % size;
}

export function tracedOut(a: Affine, dims: unknown, which: unknown): Affine {
  const digits = digitsOf('partialTrace', a, dims, which);
  const order = digits.reduce((rest, { size }) => rest / size, a.rows);
  const without = (index: number): number =>
    digits.reduce((rest, { size, stride }) => Math.floor(rest / (size * stride)) * stride + (rest % stride), index);
  const terms = termsOf(a);
  const traced = rearranged(terms, (out, t) => {
    const [i, j] = coordinates(terms.place[t], a.cols);
    if (digits.every((d) => digit(i, d) === digit(j, d))) out.addTerm(terms, t, without(i) * order + without(j), 1);
  });
  return derive('partialTrace', matrixShape(order), [a], traced);
}

export function partlyTransposed(a: Affine, dims: unknown, which: unknown): Affine {
  const digits = digitsOf('partialTranspose', a, dims, which);
  const terms = termsOf(a);
  const swapped = rearranged(terms, (out, t) => {
    const [i, j] = coordinates(terms.place[t], a.cols);
    const shift = digits.reduce((sum, d) => sum + (digit(j, d) - digit(i, d)) * d.stride, 0);
    out.addTerm(terms, t, (i + shift) * a.cols + j - shift, 1);
  });
  return derive('partialTranspose', matrixShape(a.rows), [a], swapped);
}
