// Problems whose constraints are given as factors.
import { dotProduct } from '../../src/linalg/dense/vector.js';
import { addTerms } from '../../src/problem/factors.js';
import { gaussianSource, type Planted, plantedPair } from '../../src/problem/planted.js';

/** `plantedProblem`'s optimal X and Z, under m constraints of rank two. */
export function rankTwoProblem(n: number, m: number, seed: number): Planted {
  const gaussian = gaussianSource(seed);
  const { basis, spectrum, rank, mean, z } = plantedPair(n, m, gaussian);
  const block = { type: 'psd', size: n } as const;
  const form = (v: Float64Array): number =>
    basis.slice(0, rank).reduce((sum, q, k) => sum + spectrum[k] * dotProduct(q, v) ** 2, 0);
  const y = gaussian(m).map((value) => value / Math.sqrt(m * n));
  const b = new Float64Array(m);
  const A = Array.from(y, (multiplier, i) => {
    const factors = [gaussian(n), gaussian(n)];
    // These weights make A[i] orthogonal to X − tI, so that tI is strictly feasible.
    const [first, second] = factors.map((v) => form(v) - mean * dotProduct(v, v));
    const weights = [second, -first].map((weight) => weight / Math.hypot(first, second));
    b[i] = weights[0] * form(factors[0]) + weights[1] * form(factors[1]);
    const terms = factors.map((vector, k) => ({ weight: multiplier * weights[k], vector }));
    addTerms(z, block, false, terms);
    return [{ factors, weights }];
  });
  return { problem: { blocks: [block], C: [z], A, b }, optimum: dotProduct(b, y) };
}

/**
 * The least trace of an X with aᴴXa = |aᴴx|² for m Gaussian vectors a and a signal x of length 1. With m = 5n for a real
 * signal, or 6n for a complex one, the optimum is x xᴴ as a rule. With fewer it may be lower.
 */
export function phaseRetrievalProblem(n: number, m: number, seed: number, isComplex: boolean): Planted {
  const gaussian = gaussianSource(seed);
  const draw = (): { re: Float64Array; im: Float64Array } => ({ re: gaussian(n), im: gaussian(isComplex ? n : 0) });
  const x = draw();
  const square = dotProduct(x.re, x.re) + dotProduct(x.im, x.im);
  const vectors = Array.from({ length: m }, draw);
  const b = vectors.map(({ re, im }) => {
    const imaginary = isComplex ? dotProduct(re, x.im) - dotProduct(im, x.re) : 0;
    return ((dotProduct(re, x.re) + dotProduct(im, x.im)) ** 2 + imaginary ** 2) / square;
  });
  const diagonal = Array.from({ length: n }, (_, i) => i);
  return {
    problem: {
      blocks: [{ type: isComplex ? 'hermitian' : 'psd', size: n }],
      C: [{ row: diagonal, col: diagonal, value: diagonal.map(() => 1) }],
      A: vectors.map((vector) => [{ factors: [isComplex ? vector : vector.re] }]),
      b,
    },
    optimum: 1,
  };
}
