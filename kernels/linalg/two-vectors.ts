// Products of a matrix with two vectors in one pass, since they wait for memory. The stride is in bytes.
import { addDots, addRows, get, put, sumLanes } from './shared/rows';

/** u −= a x and v −= a y, on `chunk` rows of a. */
export function subtractDotsTwice(
  task: i32,
  _thread: i32,
  chunk: i32,
  rows: i32,
  cols: i32,
  a: usize,
  stride: usize,
  x: usize,
  y: usize,
  u: usize,
  v: usize,
): void {
  const end = min(rows, (task + 1) * chunk);
  const even = <usize>(cols & ~1) * 8;
  let i = task * chunk;
  for (a += i * stride; i + 4 <= end; i += 4, a += 4 * stride) {
    let u0 = f64x2.splat(0);
    let u1 = u0;
    let u2 = u0;
    let u3 = u0;
    let v0 = u0;
    let v1 = u0;
    let v2 = u0;
    let v3 = u0;
    for (let at: usize = 0; at < even; at += 16) {
      const p = v128.load(x + at);
      const q = v128.load(y + at);
      let row = v128.load(a + at);
      u0 = f64x2.add(u0, f64x2.mul(row, p));
      v0 = f64x2.add(v0, f64x2.mul(row, q));
      row = v128.load(a + stride + at);
      u1 = f64x2.add(u1, f64x2.mul(row, p));
      v1 = f64x2.add(v1, f64x2.mul(row, q));
      row = v128.load(a + 2 * stride + at);
      u2 = f64x2.add(u2, f64x2.mul(row, p));
      v2 = f64x2.add(v2, f64x2.mul(row, q));
      row = v128.load(a + 3 * stride + at);
      u3 = f64x2.add(u3, f64x2.mul(row, p));
      v3 = f64x2.add(v3, f64x2.mul(row, q));
    }
    subtractSums(u + 8 * i, u0, u1, u2, u3);
    subtractSums(v + 8 * i, v0, v1, v2, v3);
    if (cols & 1) {
      addDots(4, 1, u + 8 * i, -1, a + even, stride, x + even);
      addDots(4, 1, v + 8 * i, -1, a + even, stride, y + even);
    }
  }
  addDots(end - i, cols, u + 8 * i, -1, a, stride, x);
  addDots(end - i, cols, v + 8 * i, -1, a, stride, y);
}

function subtractSums(out: usize, s0: v128, s1: v128, s2: v128, s3: v128): void {
  put(out, 0, get(out, 0) - sumLanes(s0));
  put(out, 1, get(out, 1) - sumLanes(s1));
  put(out, 2, get(out, 2) - sumLanes(s2));
  put(out, 3, get(out, 3) - sumLanes(s3));
}

/** Four rows of this many entries stay in the first-level cache while they serve both vectors. */
const RUN = 512;

/** u −= aᵀx and v −= aᵀy, on `chunk` columns of a. */
export function subtractRowsTwice(
  task: i32,
  _thread: i32,
  chunk: i32,
  rows: i32,
  cols: i32,
  a: usize,
  stride: usize,
  x: usize,
  y: usize,
  u: usize,
  v: usize,
): void {
  const end = min(cols, (task + 1) * chunk);
  for (let i = 0; i < rows; i += 4, a += 4 * stride) {
    for (let j = task * chunk; j < end; j += RUN) {
      addRows(min(4, rows - i), min(RUN, end - j), u + 8 * j, -1, a + 8 * j, stride, x + 8 * i);
      addRows(min(4, rows - i), min(RUN, end - j), v + 8 * j, -1, a + 8 * j, stride, y + 8 * i);
    }
  }
}
