// Vectors of double-double numbers, and sparse rows of f64 data applied to them. Indices are i32.
import {
  add,
  addLanes,
  addMultiple,
  dot,
  firsts,
  high,
  multiply,
  productError,
  seconds,
  sumError,
  widen,
} from './shared/arithmetic';

/** xᵀy, rounded to f64. */
export function ddDot(n: i32, x: usize, y: usize): f64 {
  return high(dot(n, x, y));
}

/** out += factor × x */
export function ddAddScaled(n: i32, out: usize, factor: f64, x: usize): void {
  addMultiple(n, out, widen(factor), x);
}

/** out = x y, entry by entry. */
export function ddMultiplyEntries(n: i32, out: usize, x: usize, y: usize): void {
  for (let i = 0; i < n; i++) v128.store(out + 16 * i, multiply(v128.load(x + 16 * i), v128.load(y + 16 * i)));
}

function indexAt(indices: usize, e: i32): usize {
  return <usize>load<i32>(indices + 4 * e);
}

function sparseDot(from: i32, to: i32, index: usize, value: usize, x: usize): v128 {
  let highs = f64x2.splat(0);
  let lows = highs;
  let e = from;
  for (; e + 2 <= to; e += 2) {
    const first = v128.load(x + 16 * indexAt(index, e));
    const second = v128.load(x + 16 * indexAt(index, e + 1));
    const a = v128.load(value + 8 * e);
    const b = firsts(first, second);
    const product = f64x2.mul(a, b);
    const sum = f64x2.add(highs, product);
    const small = f64x2.add(productError(a, b, product), f64x2.mul(a, seconds(first, second)));
    lows = f64x2.add(lows, f64x2.add(sumError(highs, product, sum), small));
    highs = sum;
  }
  if (e === to) return addLanes(highs, lows);
  const last = multiply(widen(load<f64>(value + 8 * e)), v128.load(x + 16 * indexAt(index, e)));
  return e === from ? last : add(addLanes(highs, lows), last);
}

/** out[target[r]] += row r • x, for the first `rows` rows. */
export function ddGather(
  rows: i32,
  start: usize,
  index: usize,
  value: usize,
  x: usize,
  target: usize,
  out: usize,
): void {
  for (let r = 0; r < rows; r++) {
    const at = out + 16 * indexAt(target, r);
    const sum = sparseDot(load<i32>(start + 4 * r), load<i32>(start + 4 * r, 4), index, value, x);
    v128.store(at, add(v128.load(at), sum));
  }
}

/** out += Σ y[source[r]] × row r */
export function ddScatter(
  rows: i32,
  start: usize,
  index: usize,
  value: usize,
  y: usize,
  source: usize,
  out: usize,
): void {
  for (let r = 0; r < rows; r++) {
    const factor = v128.load(y + 16 * indexAt(source, r));
    for (let e = load<i32>(start + 4 * r); e < load<i32>(start + 4 * r, 4); e++) {
      const at = out + 16 * indexAt(index, e);
      v128.store(at, add(v128.load(at), multiply(factor, widen(load<f64>(value + 8 * e)))));
    }
  }
}

/** Adds weight × v vᵀ to the lower triangle of a, of order n. v has `count` nonzeros, at ascending indices. */
export function ddAddOuter(n: i32, a: usize, weight: usize, count: i32, index: usize, v: usize): void {
  if (count === 0) return;
  const first = indexAt(index, 0);
  const isContiguous = indexAt(index, count - 1) - first === <usize>(count - 1);
  for (let p = 0; p < count; p++) {
    const factor = multiply(v128.load(weight), v128.load(v + 16 * p));
    const row = a + 16 * indexAt(index, p) * <usize>n;
    if (isContiguous) {
      addMultiple(p + 1, row + 16 * first, factor, v);
      continue;
    }
    for (let q = 0; q <= p; q++) {
      const at = row + 16 * indexAt(index, q);
      v128.store(at, add(v128.load(at), multiply(factor, v128.load(v + 16 * q))));
    }
  }
}
