import { dotProduct } from '../linalg/dense/vector.js';
import { triangle } from './packed.js';
import type { Problem } from './types.js';

export interface Planted {
  problem: Problem;
  /** The optimal value of (P) and (D). */
  optimum: number;
}

/** A seeded source of standard Gaussian numbers: Marsaglia's polar method on a hashed Weyl sequence. */
export function gaussianSource(seed: number): (length: number) => Float64Array {
  let state = Math.imul(seed | 0, 0x2c1b3c6d);
  const centered = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) + 0.5) / 2 ** 31;
  };
  return (length) => {
    const values = new Float64Array(length);
    for (let i = 0; i < length; ) {
      const u = centered();
      const v = centered();
      const square = u * u + v * v;
      if (square >= 1) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      values[i++] = factor * u;
      if (i < length) values[i++] = factor * v;
    }
    return values;
  };
}

function addScaled(y: Float64Array, a: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += a * x[i];
}

/** Makes the vectors orthonormal in place. Gram-Schmidt needs a second round to reach rounding level. */
function orthonormalize(vectors: Float64Array[]): Float64Array[] {
  vectors.forEach((vector, k) => {
    for (let step = 0; step < 2 * k; step++)
      addScaled(vector, -dotProduct(vector, vectors[step % k]), vectors[step % k]);
    const length = Math.sqrt(dotProduct(vector, vector));
    for (let i = 0; i < vector.length; i++) vector[i] /= length;
  });
  return vectors;
}

/** The packed Σ value(k) q_k q_kᵀ. */
function spectralSum(basis: readonly Float64Array[], value: (k: number) => number): Float64Array {
  const sum = new Float64Array(triangle(basis.length));
  basis.forEach((q, k) => {
    const weight = value(k);
    for (let i = 0, at = 0; i < q.length; i++) for (let j = 0; j <= i; j++) sum[at++] += weight * q[i] * q[j];
  });
  return sum;
}

/** The packed matrix with its off-diagonal entries doubled, so that `dot` with it is the trace inner product. */
function doubled(packed: Float64Array, n: number): Float64Array {
  const result = packed.map((value) => 2 * value);
  for (let i = 1; i <= n; i++) result[triangle(i) - 1] /= 2;
  return result;
}

/** An optimal pair in one eigenbasis: X has the first `rank` of the spectrum, and Z the rest. */
export interface PlantedPair {
  readonly basis: readonly Float64Array[];
  readonly spectrum: Float64Array;
  readonly rank: number;
  /** The mean eigenvalue of X. */
  readonly mean: number;
  /** Z, packed. */
  readonly z: Float64Array;
}

/** X has rank about √m, which m random constraints determine. */
export function plantedPair(n: number, m: number, gaussian: (length: number) => Float64Array): PlantedPair {
  const basis = orthonormalize(Array.from({ length: n }, () => gaussian(n)));
  const rank = Math.max(1, Math.min(n - 1, Math.round(Math.sqrt(m))));
  const spectrum = gaussian(n).map((value) => Math.exp(value / 4));
  const mean = spectrum.subarray(0, rank).reduce((sum, value) => sum + value) / n;
  return { basis, spectrum, rank, mean, z: spectralSum(basis, (k) => (k < rank ? 0 : spectrum[k])) };
}

/**
 * A problem with one block of order n, m dense Gaussian constraints, and a known optimum. The optimal X has rank about
 * √m and Z has the complementary rank. Both sides are strictly feasible. It needs n ≥ 2 and 1 ≤ m < n(n + 1)/2.
 */
export function plantedProblem(n: number, m: number, seed: number): Planted {
  const gaussian = gaussianSource(seed);
  const { basis, spectrum, rank, mean, z } = plantedPair(n, m, gaussian);
  const x = doubled(
    spectralSum(basis, (k) => (k < rank ? spectrum[k] : 0)),
    n,
  );

  // Every A[i] is made orthogonal to X − tI, where t matches the traces. So tI is strictly feasible for (P).
  const offset = spectralSum(basis, (k) => (k < rank ? spectrum[k] : 0) - mean);
  const offsetDoubled = doubled(offset, n);
  const offsetSquare = dotProduct(offset, offsetDoubled);
  // I is orthogonal to that too. A[0] is shifted by it past its spectrum, ±2√n, which makes (D) strictly feasible.
  const identity = spectralSum(basis, () => 1);

  const y = gaussian(m).map((value) => value / Math.sqrt(m * n));
  const b = new Float64Array(m);
  const cost = z;
  const A = Array.from(y, (multiplier, i) => {
    const a = gaussian(triangle(n));
    addScaled(a, -dotProduct(a, offsetDoubled) / offsetSquare, offset);
    if (i === 0) addScaled(a, 2 * Math.sqrt(n) + 10, identity);
    b[i] = dotProduct(a, x);
    addScaled(cost, multiplier, a);
    return [a];
  });
  return { problem: { blocks: [{ type: 'psd', size: n }], C: [cost], A, b }, optimum: dotProduct(b, y) };
}
