// Rewrites Σ w v vᴴ whose terms nearly cancel, as in uuᵀ − vvᵀ with u close to v. Norms and M are sums of squares of such
// terms, and would lose twice the digits that cancel. Pairs of vectors are made orthogonal in turn, by the plane and
// hyperbolic rotations of Veselić (1993), which round no more than multiplying the terms out would.
import { dotProduct } from '../../linalg/dense/vector.js';
import { type FactorTerm, partnerOf, skewProduct, squaredNormOfTerms } from '../factors.js';

/** Terms cancel if the square of their sum's norm is below this share of the sum of the squares of their own. */
const CANCELS = 1e-3;
/** The rotations converge quadratically, so this is never reached but by terms that are all rounding. */
const MOST_SWEEPS = 30;

function cancels(terms: readonly FactorTerm[], isComplex: boolean): boolean {
  const apart = terms.reduce((sum, { weight, vector }) => sum + (weight * dotProduct(vector, vector)) ** 2, 0);
  return squaredNormOfTerms(terms, isComplex) < CANCELS * apart;
}

function combination(a: number, x: Float64Array, b: number, y: Float64Array): Float64Array {
  return x.map((value, i) => a * value + b * y[i]);
}

/** q times the number of modulus 1 that makes pᴴq real and positive, which leaves q qᴴ as it is. Null if pᴴq is 0. */
function inPhase(p: Float64Array, q: Float64Array, isComplex: boolean): Float64Array | null {
  const [re, im] = [dotProduct(p, q), isComplex ? skewProduct(p, q) : 0];
  const modulus = Math.hypot(re, im);
  if (modulus === 0) return null;
  return combination(re / modulus, q, -im / modulus, isComplex ? partnerOf(q) : q);
}

/** Orthogonal vectors with the same p pᴴ + q qᴴ. */
function rotate(p: Float64Array, q: Float64Array): Float64Array[] {
  const angle = Math.atan(2 * (dotProduct(p, q) / (dotProduct(p, p) - dotProduct(q, q)))) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [combination(cos, p, sin, q), combination(-sin, p, cos, q)];
}

/** Orthogonal vectors with the same p pᴴ − q qᴴ. That is (s dᴴ + d sᴴ)/2 for s = p + q and d = p − q, at any balance. */
function rotateHyperbolically(p: Float64Array, q: Float64Array): Float64Array[] {
  const [s, d] = [combination(1, p, 1, q), combination(1, p, -1, q)];
  const balance = (dotProduct(d, d) / dotProduct(s, s)) ** 0.25;
  if (balance === 0) return [d, d];
  return [1, -1].map((sign) => combination(balance / 2, s, sign / (2 * balance), d));
}

/** The same sum, in terms that are not much larger than it. Terms that are so already are returned as they are. */
export function withoutCancellation(given: FactorTerm[], isComplex: boolean): FactorTerm[] {
  const isMixed = given.some(({ weight }) => weight > 0) && given.some(({ weight }) => weight < 0);
  if (!isMixed || !cancels(given, isComplex)) return given;
  const terms: { weight: number; vector: Float64Array }[] = given.map(({ weight, vector }) => ({
    weight: Math.sign(weight),
    vector: vector.map((value) => Math.sqrt(Math.abs(weight)) * value),
  }));
  const pairs = terms.flatMap((first, k) => terms.slice(0, k).map((second) => ({ first, second })));
  // A term and its exact opposite go before any rotation, which would leave their rounding behind.
  for (const { first, second } of pairs) {
    if (first.weight !== -second.weight || first.vector.some((value, i) => value !== second.vector[i])) continue;
    first.vector.fill(0);
    second.vector.fill(0);
  }
  for (let sweep = 0; sweep < MOST_SWEEPS && cancels(terms, isComplex); sweep++) {
    for (const { first, second } of pairs) {
      const turned = inPhase(first.vector, second.vector, isComplex);
      const orthogonalize = first.weight === second.weight ? rotate : rotateHyperbolically;
      if (turned) [first.vector, second.vector] = orthogonalize(first.vector, turned);
    }
  }
  return terms;
}
