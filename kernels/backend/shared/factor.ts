// What the full and the partial congruence share. src/backend/cpu/factors.ts describes a factor's strips.
import { isWide } from '../../linalg/shared/engine';
import { SLOT, tallTile, tile } from '../../linalg/shared/tiles';

/** f32 inputs below 2⁻⁴⁰ are dropped, so that no product of three is subnormal, which is slow. */
export const NEGLIGIBLE: f32 = 1.0 / 1099511627776;

/** Steps of zeros between one strip and the next, which let a strip start as early as the one before it. */
export const LEAD = 4;

export function triangle(n: i32): usize {
  return <usize>((n * (n + 1)) >> 1);
}

export function largestMagnitude(values: usize, count: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  const end = values + 8 * count;
  for (; values + 32 <= end; values += 32) {
    low = f64x2.pmax(low, f64x2.abs(v128.load(values)));
    high = f64x2.pmax(high, f64x2.abs(v128.load(values, 16)));
  }
  for (; values < end; values += 8) low = f64x2.pmax(low, f64x2.abs(v128.load64_splat(values)));
  low = f64x2.pmax(low, high);
  return max(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1));
}

export function dropNegligible(values: v128): v128 {
  return v128.andnot(values, f32x4.lt(f32x4.abs(values), f32x4.splat(NEGLIGIBLE)));
}

/** out[r] = Σ L[k][r] line[k] over from ≤ k < to, for each r < to. Up to three more slots are overwritten. */
export function timesFactor<T>(out: usize, line: usize, from: i32, to: i32, n: i32, strip: usize): void {
  const stride = 4 * sizeof<T>();
  let r = 0;
  for (; isWide() && r + 4 < to; r += 8) {
    const k = max(from, r);
    const second = strip + stride * (n - r + LEAD);
    tallTile<T>(out + SLOT * r, to - k, strip + stride * (k - r), second + stride * (k - r - 4), line + SLOT * k);
    strip = second + stride * (n - r - 4 + LEAD);
  }
  for (; r < to; r += 4) {
    const k = max(from, r);
    inline.always(tile<T>(out + SLOT * r, to - k, strip + stride * (k - r), stride, line + SLOT * k));
    strip += stride * (n - r + LEAD);
  }
}
