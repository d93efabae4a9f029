// The eigenpairs of diag(poles) + z zᵀ, for n strictly ascending poles and nonzero z. Each eigenvalue is held as the
// nearer pole (its origin) plus an offset, so that its distance from every pole is known to full precision.

import { dot } from '../vector';
import { addProduct, park, parked } from './engine';
import { copyScaled, get, put, sumLanes } from './rows';

const MAX_STEPS = 200;
/** Interpolation has failed if it takes this many steps; from then on every other step bisects. */
const PATIENCE = 12;

/** Σ zⱼ² / (poleⱼ − λ) over `from` ≤ j < `to`, and its derivative, as the two lanes. */
function sumTerms(from: i32, to: i32, poles: usize, z: usize, origin: f64, offset: f64): v128 {
  const origins = f64x2.splat(origin);
  const offsets = f64x2.splat(offset);
  let values = f64x2.splat(0);
  let slopes = values;
  let moreValues = values;
  let moreSlopes = values;
  let j = from;
  for (; j + 4 <= to; j += 4) {
    const weights = v128.load(z + 8 * j);
    const moreWeights = v128.load(z + 8 * j, 16);
    const ratios = f64x2.div(weights, f64x2.sub(f64x2.sub(v128.load(poles + 8 * j), origins), offsets));
    const more = f64x2.div(moreWeights, f64x2.sub(f64x2.sub(v128.load(poles + 8 * j, 16), origins), offsets));
    values = addProduct<f64>(values, ratios, weights);
    moreValues = addProduct<f64>(moreValues, more, moreWeights);
    slopes = addProduct<f64>(slopes, ratios, ratios);
    moreSlopes = addProduct<f64>(moreSlopes, more, more);
  }
  park(0, values, moreValues);
  park(1, slopes, moreSlopes);
  let value = sumLanes(parked<f64>(0));
  let slope = sumLanes(parked<f64>(1));
  for (; j < to; j++) {
    const ratio = get(z, j) / (get(poles, j) - origin - offset);
    value += ratio * get(z, j);
    slope += ratio * ratio;
  }
  return f64x2(value, slope);
}

/**
 * The root of c + p / (left − x) + q / (right − x), where one of left < right is zero: the root between them, or the
 * one beyond them if `outer`.
 */
function modelRoot(c: f64, p: f64, left: f64, q: f64, right: f64, outer: bool): f64 {
  const a = c * (left + right) + p + q;
  const b = p * right + q * left;
  const root = sqrt(abs(a * a - 4 * b * c));
  if (outer) return a >= 0 ? (a + root) / (2 * c) : (2 * b) / (a - root);
  return a <= 0 ? (a - root) / (2 * c) : (2 * b) / (a + root);
}

/** Root i of 1 + Σ zⱼ² / (poleⱼ − λ), by rational interpolation at the two nearest poles, kept inside a bracket. */
export function findRoot(i: i32, n: i32, poles: usize, z: usize, origins: usize, offsets: usize): void {
  const outer = i === n - 1;
  const split = outer ? i : i + 1;
  let origin = get(poles, i);
  let low: f64 = 0;
  let high = outer ? 2 * dot(n, z, z) : get(poles, i + 1) - origin;
  let offset = high / 2;
  for (let step = 0; step < MAX_STEPS && n > 1; step++) {
    const below = sumTerms(0, split, poles, z, origin, offset);
    const above = sumTerms(split, n, poles, z, origin, offset);
    const value = 1 + f64x2.extract_lane(below, 0) + f64x2.extract_lane(above, 0);
    const size = 1 + abs(f64x2.extract_lane(below, 0)) + abs(f64x2.extract_lane(above, 0));
    if (abs(value) <= 2 * f64.EPSILON * size) break;
    if (step === 0 && !outer && value < 0) {
      origin = get(poles, i + 1);
      offset = -offset;
      high = 0;
    }
    if (value < 0) low = offset;
    else high = offset;
    const left = get(poles, split - 1) - origin;
    const right = get(poles, split) - origin;
    const toLeft = left - offset;
    const toRight = right - offset;
    // The first step takes the two poles' own weights; later ones match the slope of each side.
    const p = step === 0 ? get(z, split - 1) * get(z, split - 1) : f64x2.extract_lane(below, 1) * toLeft * toLeft;
    const q = step === 0 ? get(z, split) * get(z, split) : f64x2.extract_lane(above, 1) * toRight * toRight;
    let next = modelRoot(value - p / toLeft - q / toRight, p, left, q, right, outer);
    if (step > 0 && abs(next - offset) <= 2 * f64.EPSILON * abs(offset)) break;
    if (!(next > low && next < high) || (step > PATIENCE && (step & 1) === 1)) next = (low + high) / 2;
    if (next === low || next === high) break;
    offset = next;
  }
  put(origins, i, origin);
  put(offsets, i, offset);
}

/** Π (λᵢ − pole) / (poleᵢ − pole) over `from` ≤ i < `to`. */
function productOfRatios(from: i32, to: i32, pole: f64, poles: usize, origins: usize, offsets: usize): f64 {
  const wide = f64x2.splat(pole);
  let products = f64x2.splat(1);
  let i = from;
  for (; i + 2 <= to; i += 2) {
    const distances = f64x2.add(f64x2.sub(v128.load(origins + 8 * i), wide), v128.load(offsets + 8 * i));
    products = f64x2.mul(products, f64x2.div(distances, f64x2.sub(v128.load(poles + 8 * i), wide)));
  }
  const last = i < to ? (get(origins, i) - pole + get(offsets, i)) / (get(poles, i) - pole) : 1;
  return f64x2.extract_lane(products, 0) * f64x2.extract_lane(products, 1) * last;
}

/**
 * Replaces z[j] by the entry of the vector for which the computed roots are exact, which makes the eigenvectors orthogonal however
 * close the roots are (Gu and Eisenstat's use of Löwner's formula).
 */
export function refitWeight(j: i32, n: i32, poles: usize, z: usize, origins: usize, offsets: usize): void {
  const pole = get(poles, j);
  const own = get(origins, j) - pole + get(offsets, j);
  const below = productOfRatios(0, j, pole, poles, origins, offsets);
  const above = productOfRatios(j + 1, n, pole, poles, origins, offsets);
  put(z, j, copysign(sqrt(abs(own * below * above)), get(z, j)));
}

/** The unit eigenvector of one root. Here the poles may come in any order. */
export function writeVector(n: i32, out: usize, poles: usize, z: usize, origin: f64, offset: f64): void {
  const origins = f64x2.splat(origin);
  const offsets = f64x2.splat(offset);
  for (let j = 0; j + 2 <= n; j += 2) {
    const distances = f64x2.sub(f64x2.sub(v128.load(poles + 8 * j), origins), offsets);
    v128.store(out + 8 * j, f64x2.div(v128.load(z + 8 * j), distances));
  }
  if (n & 1) put(out, n - 1, get(z, n - 1) / (get(poles, n - 1) - origin - offset));
  copyScaled(n, out, 1 / sqrt(dot(n, out, out)), out);
}
