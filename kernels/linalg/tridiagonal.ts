// Eigenvalues of a symmetric tridiagonal matrix: `d` is the diagonal, and e[i] couples i with i + 1.
import { get, put, rotate } from './shared/rows';

/** Beside entries of size 1, this is far below rounding, yet its powers stay clear of the slow subnormal numbers. */
export const NEGLIGIBLE: f64 = 1e-30;
/** A rotation made from numbers whose squares are smaller than this would not be orthogonal. */
const UNDERFLOW: f64 = 1e-280;
const MAX_SWEEPS = 60;

/** One implicit QL step with Wilkinson's shift on the unreduced block from `first` to `last`. */
function sweep(first: i32, last: i32, d: usize, e: usize, z: usize, cols: i32, stride: usize): void {
  const coupling = get(e, first);
  const half = (get(d, first + 1) - get(d, first)) / (2 * coupling);
  let g = get(d, last) - get(d, first) + coupling / (half + copysign(sqrt(half * half + 1), half));
  let s: f64 = 1;
  let c: f64 = 1;
  let p: f64 = 0;
  for (let i = last - 1; i >= first; i--) {
    const f = s * get(e, i);
    const b = c * get(e, i);
    const square = f * f + g * g;
    const r = sqrt(square);
    if (i + 1 < last) put(e, i + 1, r);
    if (square < UNDERFLOW) {
      put(d, i + 1, get(d, i + 1) - p);
      return;
    }
    // Arranged so that the division and the square root overlap, and the next g waits only for the first.
    const inverse = 1 / square;
    const diagonal = get(d, i + 1) - p;
    const t = (get(d, i) - diagonal) * f + 2 * g * b;
    s = f * inverse;
    c = g * inverse;
    p = s * t;
    g = c * t - b;
    s *= r;
    c *= r;
    put(d, i + 1, diagonal + p);
    if (cols > 0) rotate(cols, z + i * stride, z + (i + 1) * stride, c, s);
  }
  put(d, first, get(d, first) - p);
  put(e, first, g);
}

function isCoupled(i: i32, d: usize, e: usize): bool {
  return abs(get(e, i)) > 0.5 * f64.EPSILON * (abs(get(d, i)) + abs(get(d, i + 1))) + NEGLIGIBLE;
}

/** Leaves the eigenvalues in d, in no order, and multiplies the n×cols matrix z by the eigenvectors, as rows. */
export function diagonalize(n: i32, d: usize, e: usize, z: usize, cols: i32, stride: usize): void {
  for (let first = 0; first < n - 1; first++) {
    for (let sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) {
      let last = first;
      while (last < n - 1 && isCoupled(last, d, e)) last++;
      if (last === first) break;
      if (last < n - 1) put(e, last, 0);
      sweep(first, last, d, e, z, cols, stride);
    }
  }
}

function nextPivots(pivots: v128, shifts: v128, diagonal: v128, square: v128): v128 {
  return f64x2.sub(f64x2.sub(diagonal, shifts), f64x2.div(square, pivots));
}

/** How many of the six shifts low + step, low + 2 step, … in a row leave the matrix positive definite. */
function countDefinite(n: i32, d: usize, e: usize, low: f64, step: f64): i32 {
  const shifts0 = f64x2(low + step, low + 2 * step);
  const shifts1 = f64x2(low + 3 * step, low + 4 * step);
  const shifts2 = f64x2(low + 5 * step, low + 6 * step);
  const zero = f64x2.splat(0);
  let pivots0 = f64x2.splat(1);
  let pivots1 = pivots0;
  let pivots2 = pivots0;
  let square = zero;
  let definite = 63;
  for (let i = 0; i < n; i++) {
    const diagonal = v128.load64_splat(d + 8 * i);
    pivots0 = nextPivots(pivots0, shifts0, diagonal, square);
    pivots1 = nextPivots(pivots1, shifts1, diagonal, square);
    pivots2 = nextPivots(pivots2, shifts2, diagonal, square);
    definite &=
      i64x2.bitmask(f64x2.gt(pivots0, zero)) |
      (i64x2.bitmask(f64x2.gt(pivots1, zero)) << 2) |
      (i64x2.bitmask(f64x2.gt(pivots2, zero)) << 4);
    if (i + 1 < n) square = f64x2.splat(get(e, i) * get(e, i));
  }
  return ctz(~definite);
}

/** The smallest eigenvalue, from below, by cutting Gershgorin's interval in seven again and again. */
export function lowestEigenvalue(n: i32, d: usize, e: usize): f64 {
  let low: f64 = f64.POSITIVE_INFINITY;
  let high = low;
  for (let i = 0; i < n; i++) {
    low = min(low, get(d, i) - (i > 0 ? abs(get(e, i - 1)) : 0) - (i + 1 < n ? abs(get(e, i)) : 0));
    high = min(high, get(d, i));
  }
  const resolution = 0.5 * f64.EPSILON * max(abs(low), abs(high));
  for (let width = high - low; width > resolution; ) {
    width /= 7;
    low += width * <f64>countDefinite(n, d, e, low, width);
  }
  return low;
}

/**
 * A bound on the distance from `shift`, which is at most the smallest eigenvalue of a Lanczos matrix, to an eigenvalue
 * of the matrix that it came from: the least residual of the vectors (T − shift)⁻¹ eⱼ of its leading blocks T.
 * Here e has n entries.
 */
export function lanczosResidual(n: i32, d: usize, e: usize, shift: f64): f64 {
  let least: f64 = f64.POSITIVE_INFINITY;
  let squaredLength: f64 = 1;
  let carried: f64 = 0;
  for (let i = 0; i < n; i++) {
    const pivot = get(d, i) - shift - carried;
    const square = get(e, i) * get(e, i);
    least = min(least, (pivot * pivot + square) / squaredLength);
    if (!(pivot > 0)) break;
    carried = square / pivot;
    squaredLength = 1 + (carried / pivot) * squaredLength;
  }
  return sqrt(least);
}
