// Random vectors p for which the host can tell B p from the data alone, as A • P for a matrix P of low rank.
import type { BlockFactor, PartialTerms } from '../../../constraints/dense/group.js';
import { dotProduct } from '../../../linalg/dense/vector.js';
import type { ProbeSource } from '../checks.js';

/** Adds p to `probe`, and P to `lifted` as a lower triangle whose off-diagonal entries are doubled. */
export type Probe = (source: ProbeSource, probe: Float64Array, lifted: Float64Array) => void;

/** `scale` L x, for a lower triangular L, with entry i put at `places[i]`. */
function timesLower(lower: Float64Array, scale: number, x: Float64Array, places?: Int32Array): Float64Array {
  const n = x.length;
  const out = new Float64Array(n);
  for (let i = 0; i < n; i++) out[places?.[i] ?? i] = scale * dotProduct(x.subarray(0, i + 1), lower.subarray(i * n));
  return out;
}

/** Adds the lower triangle of (x yᵀ + y xᵀ)/2 from `at` on, with the off-diagonal entries times `weight`. */
function addOuter(x: Float64Array, y: Float64Array, weight: number, out: Float64Array, at: number): number {
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) out[at++] += 0.5 * weight * (x[i] * y[j] + x[j] * y[i]);
    out[at++] += x[i] * y[i];
  }
  return at;
}

/** p = svec(sym(u vᵀ)) in each block, and P = sym(L u (L v)ᵀ) for `scale` L with its rows in the order of A. */
export function fullProbe(factors: readonly BlockFactor[], scale: number): Probe {
  return (source, probe, lifted) => {
    let at = 0;
    for (const { lower, pivots } of factors) {
      const [u, v] = [0, 1].map(() => source.fill(new Float64Array(pivots.length)));
      addOuter(u, v, Math.SQRT2, probe, at);
      at = addOuter(timesLower(lower, scale, u, pivots), timesLower(lower, scale, v, pivots), 2, lifted, at);
    }
  };
}

/** p is svec(sym(u vᵀ)) and then x vᵀ, and P = sym((U u + √2 Γ x) (U v)ᵀ) times `scale`². */
export function partialProbe({ rank, kept, rest }: PartialTerms, n: number, scale: number): Probe {
  return (source, probe, lifted) => {
    const [u, v, x] = [rank, rank, n].map((length) => source.fill(new Float64Array(length)));
    const [left, right] = [timesLower(rest, Math.SQRT2 * scale, x), new Float64Array(n)];
    let at = addOuter(u, v, Math.SQRT2, probe, 0);
    for (let j = 0; j < rank; j++) {
      for (let i = 0; i < n; i++) {
        probe[at++] += x[i] * v[j];
        left[i] += scale * u[j] * kept[j * n + i];
        right[i] += scale * v[j] * kept[j * n + i];
      }
    }
    addOuter(left, right, 2, lifted, 0);
  };
}
