// The operations of src/cones/second-order.ts, each on `count` cones that lie side by side. `lengths` has an i32 for
// each. A cone's scaling is one number longer than its vectors. `room` holds two vectors of the longest.
import { get, put } from '../linalg/shared/rows';
import { dot } from '../linalg/vector';

/** Shorter vectors are summed one entry at a time. */
const LONG = 16;

function tailDot(n: i32, x: usize, y: usize): f64 {
  if (n > LONG) return dot(n - 1, x + 8, y + 8);
  let sum: f64 = 0;
  for (let i = 1; i < n; i++) sum += get(x, i) * get(y, i);
  return sum;
}

/** √(x₀² − ‖x̄‖²) */
function lorentzNorm(n: i32, x: usize): f64 {
  const tail = sqrt(tailDot(n, x, x));
  return sqrt((get(x, 0) - tail) * (get(x, 0) + tail));
}

/** out = factor × H(w) s, or factor × H(w)⁻¹ s if `sign` is −1. */
function boost(n: i32, w: usize, factor: f64, s: usize, out: usize, sign: f64): void {
  const along = sign * tailDot(n, w, s);
  const shift = sign * (get(s, 0) + along / (1 + get(w, 0)));
  put(out, 0, factor * (get(w, 0) * get(s, 0) + along));
  for (let i = 1; i < n; i++) put(out, i, factor * (get(s, i) + shift * get(w, i)));
}

/** The two eigenvalues of xz have the sum x•z and the product det x × det z. */
function lowestOf(n: i32, x: usize, z: usize): f64 {
  if (!(get(x, 0) > 0 && get(z, 0) > 0)) return 0;
  const mean = (get(x, 0) * get(z, 0) + tailDot(n, x, z)) / 2;
  const root = (lorentzNorm(n, x) * lorentzNorm(n, z)) / 2;
  return (root * root) / (mean + sqrt(max<f64>(0, mean * mean - root * root)));
}

export function squareCones(count: i32, lengths: usize, x: usize, out: usize): void {
  for (let k = 0, n = 0; k < count; k++, x += 8 * n, out += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    const head = get(x, 0);
    put(out, 0, (head * head + tailDot(n, x, x)) * Math.SQRT1_2);
    for (let i = 1; i < n; i++) put(out, i, Math.SQRT2 * head * get(x, i));
  }
}

export function divideCones(count: i32, lengths: usize, v: usize, x: usize): void {
  for (let k = 0, n = 0; k < count; k++, v += 8 * n, x += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    const norm = lorentzNorm(n, v);
    const head = (get(v, 0) * get(x, 0) - tailDot(n, v, x)) / (norm * norm);
    put(x, 0, Math.SQRT2 * head);
    for (let i = 1; i < n; i++) put(x, i, (Math.SQRT2 * (get(x, i) - head * get(v, i))) / get(v, 0));
  }
}

/** Writes the larger and the smaller eigenvalue of each cone. */
export function eigenvaluesOfCones(count: i32, lengths: usize, x: usize, values: usize): void {
  for (let k = 0, n = 0; k < count; k++, x += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    const tail = sqrt(tailDot(n, x, x));
    put(values, 2 * k, (get(x, 0) + tail) * Math.SQRT1_2);
    put(values, 2 * k + 1, (get(x, 0) - tail) * Math.SQRT1_2);
  }
}

/** Gives x these eigenvalues in place of those. */
export function composeCones(count: i32, lengths: usize, x: usize, values: usize): void {
  for (let k = 0, n = 0; k < count; k++, x += 8 * n, values += 16) {
    n = load<i32>(lengths + 4 * k);
    const tail = sqrt(tailDot(n, x, x));
    const factor = ((get(values, 0) - get(values, 1)) * Math.SQRT1_2) / tail;
    put(x, 0, (get(values, 0) + get(values, 1)) * Math.SQRT1_2);
    for (let i = 1; i < n && tail > 0; i++) put(x, i, get(x, i) * factor);
  }
}

/** Applies each scaling, or its inverse if `sign` is −1. */
export function scaleCones(count: i32, lengths: usize, scaling: usize, s: usize, out: usize, sign: f64): void {
  for (let k = 0, n = 0; k < count; k++, scaling += 8 * n + 8, s += 8 * n, out += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    boost(n, scaling, sign > 0 ? get(scaling, n) : 1 / get(scaling, n), s, out, sign);
  }
}

function rescaleCone(n: i32, scaling: usize, x: usize, z: usize, nextScaling: usize, nextV: usize, room: usize): void {
  // The invariants come from the scaled pair, which is well inside the cone: the unscaled one would cancel.
  const xNorm = lorentzNorm(n, x);
  const zNorm = lorentzNorm(n, z);
  const gamma = sqrt((1 + (get(x, 0) * get(z, 0) + tailDot(n, x, z)) / (xNorm * zNorm)) / 2);
  const unitX = room;
  const unitZ = room + 8 * n;
  boost(n, scaling, 1 / xNorm, x, unitX, 1);
  boost(n, scaling, 1 / zNorm, z, unitZ, -1);
  const xHead = get(unitX, 0);
  const zHead = get(unitZ, 0);
  const size = sqrt(xNorm * zNorm);
  const weight = size / (xHead + zHead + 2 * gamma);
  for (let i = 1; i < n; i++) {
    put(nextScaling, i, (get(unitX, i) - get(unitZ, i)) / (2 * gamma));
    put(nextV, i, weight * ((gamma + zHead) * get(unitX, i) + (gamma + xHead) * get(unitZ, i)));
  }
  const stretch = tailDot(n, nextScaling, nextScaling);
  if (stretch > 1) {
    // That sum cancels, and the scaling magnifies its error along w̄. But w̄•v̄ is known without cancellation.
    const slip = ((size * (xHead - zHead)) / 2 - tailDot(n, nextScaling, nextV)) / stretch;
    for (let i = 1; i < n; i++) put(nextV, i, get(nextV, i) + slip * get(nextScaling, i));
  }
  put(nextScaling, 0, sqrt(1 + stretch));
  put(nextScaling, n, get(scaling, n) * sqrt(xNorm / zNorm));
  put(nextV, 0, size * gamma);
}

export function rescaleCones(
  count: i32,
  lengths: usize,
  scaling: usize,
  x: usize,
  z: usize,
  nextScaling: usize,
  nextV: usize,
  room: usize,
): f64 {
  let lowest: f64 = f64.POSITIVE_INFINITY;
  for (let k = 0, at: usize = 0; k < count; k++) {
    const n = load<i32>(lengths + 4 * k);
    const own = lowestOf(n, x + at, z + at);
    if (!(own > 0)) return f64.NaN;
    lowest = min(lowest, own);
    rescaleCone(n, scaling + at + 8 * k, x + at, z + at, nextScaling + at + 8 * k, nextV + at, room);
    at += 8 * n;
  }
  return sqrt(lowest);
}

/** The reciprocal of the step at which v + αd leaves a cone, or 0. */
export function exitRateOfCones(count: i32, lengths: usize, v: usize, d: usize, room: usize): f64 {
  let rate: f64 = 0;
  for (let k = 0, n = 0; k < count; k++, v += 8 * n, d += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    // The map that takes v to (1, 0) takes d to `image`.
    const inverse = 1 / lorentzNorm(n, v);
    const image = room + 8 * n;
    for (let i = 0; i < n; i++) put(room, i, get(v, i) * inverse);
    boost(n, room, inverse, d, image, -1);
    rate = max(rate, sqrt(tailDot(n, image, image)) - get(image, 0));
  }
  return rate;
}

export function lowestProductOfCones(
  count: i32,
  lengths: usize,
  v: usize,
  dx: usize,
  dz: usize,
  alpha: f64,
  room: usize,
): f64 {
  let lowest: f64 = f64.POSITIVE_INFINITY;
  for (let k = 0, n = 0; k < count && lowest > 0; k++, v += 8 * n, dx += 8 * n, dz += 8 * n) {
    n = load<i32>(lengths + 4 * k);
    for (let i = 0; i < n; i++) {
      put(room, i, get(v, i) + alpha * get(dx, i));
      put(room, n + i, get(v, i) + alpha * get(dz, i));
    }
    lowest = min(lowest, lowestOf(n, room, room + 8 * n));
  }
  return lowest;
}
