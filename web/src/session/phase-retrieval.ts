// Recovers a complex signal x from the magnitudes |aᴴx|² of random measurements. Each is linear in X = x xᴴ, with the
// matrix a aᴴ of rank one, and the X of least trace that fits them all is x xᴴ.
import type { Problem } from 'longstep';
import { gaussianSource } from '../../../src/problem/planted.js';
import type { Recovery, Signal } from './types.js';

const LENGTH = 64;
/** Recovery succeeds from about four measurements an entry. */
const MEASUREMENTS = 6 * LENGTH;

const indices = Array.from({ length: LENGTH }, (_, i) => i);
const entries = (entry: (i: number) => number): Float64Array => Float64Array.from(indices, entry);

/** A chirp under a bell. */
function chirp(): Signal {
  const part = (wave: (angle: number) => number): Float64Array =>
    entries((i) => Math.exp(-8 * (i / LENGTH - 0.5) ** 2) * wave((0.4 * i * i) / LENGTH));
  return { re: part(Math.cos), im: part(Math.sin) };
}

/** aᴴx, as its real and imaginary parts. */
function inner(a: Signal, x: Signal): [number, number] {
  return [
    indices.reduce((sum, i) => sum + a.re[i] * x.re[i] + a.im[i] * x.im[i], 0),
    indices.reduce((sum, i) => sum + a.re[i] * x.im[i] - a.im[i] * x.re[i], 0),
  ];
}

export function phaseRetrieval(): Problem {
  const gaussian = gaussianSource(3);
  const signal = chirp();
  const vectors = Array.from({ length: MEASUREMENTS }, () => ({ re: gaussian(LENGTH), im: gaussian(LENGTH) }));
  return {
    blocks: [{ type: 'hermitian', size: LENGTH }],
    C: [{ row: indices, col: indices, value: entries(() => 1) }],
    A: vectors.map((a) => [{ factors: [a], weights: [1 / LENGTH] }]),
    b: vectors.map((a) => Math.hypot(...inner(a, signal)) ** 2 / LENGTH),
  };
}

export function recoverSignal(X: Float64Array): Recovery {
  const signal = chirp();
  // Any column of x xᴴ is a multiple of x. The one with the largest diagonal entry is the most accurate.
  const diagonal = (i: number): number => X[i * (LENGTH + 1)];
  const j = indices.reduce((best, i) => (diagonal(i) > diagonal(best) ? i : best));
  const part = (offset: number): Float64Array => entries((i) => X[offset + i * LENGTH + j] / Math.sqrt(diagonal(j)));
  const column = { re: part(0), im: part(LENGTH * LENGTH) };
  // No magnitude shows a phase that all entries share, so that is matched to the true signal's.
  const [re, im] = inner(column, signal);
  const [cos, sin] = [re, im].map((value) => value / Math.hypot(re, im));
  const found = {
    re: entries((i) => cos * column.re[i] - sin * column.im[i]),
    im: entries((i) => sin * column.re[i] + cos * column.im[i]),
  };
  const misfits = indices.flatMap((i) => [found.re[i] - signal.re[i], found.im[i] - signal.im[i]]);
  const error = Math.hypot(...misfits) / Math.hypot(...signal.re, ...signal.im);
  return { signal, found, error, measurements: MEASUREMENTS };
}
