// Exact passes over `count` unscaled f64 rows of length `width`, for two vectors at once. Memory bounds them, so the
// second vector is free. They take four rows at a time; past the end, the last row stands in.
import { addProduct, addTo, sumLanes } from '../backend/shared/tile';

function rowAt(rows: usize, width: i32, count: i32, row: i32): usize {
  return rows + 8 * <usize>width * min(row, count - 1);
}

/** Task t sets outX[i] = scales[i] (row i · x), and outY likewise, for 4t ≤ i < 4t + 4. */
export function denseApply(
  task: i32,
  _thread: i32,
  rows: usize,
  width: i32,
  count: i32,
  scales: usize,
  x: usize,
  y: usize,
  outX: usize,
  outY: usize,
): void {
  const first = 4 * task;
  const row0 = rowAt(rows, width, count, first);
  const row1 = rowAt(rows, width, count, first + 1);
  const row2 = rowAt(rows, width, count, first + 2);
  const row3 = rowAt(rows, width, count, first + 3);
  let x0 = f64x2.splat(0);
  let x1 = x0;
  let x2 = x0;
  let x3 = x0;
  let y0 = x0;
  let y1 = x0;
  let y2 = x0;
  let y3 = x0;
  const even: usize = 8 * (width & ~1);
  for (let at: usize = 0; at < even; at += 16) {
    const xs = v128.load(x + at);
    const ys = v128.load(y + at);
    let entries = v128.load(row0 + at);
    x0 = addProduct(x0, entries, xs);
    y0 = addProduct(y0, entries, ys);
    entries = v128.load(row1 + at);
    x1 = addProduct(x1, entries, xs);
    y1 = addProduct(y1, entries, ys);
    entries = v128.load(row2 + at);
    x2 = addProduct(x2, entries, xs);
    y2 = addProduct(y2, entries, ys);
    entries = v128.load(row3 + at);
    x3 = addProduct(x3, entries, xs);
    y3 = addProduct(y3, entries, ys);
  }
  for (let r = 0; r < min(4, count - first); r++) {
    const at: usize = 8 * (first + r);
    let sumX = sumLanes(r === 0 ? x0 : r === 1 ? x1 : r === 2 ? x2 : x3);
    let sumY = sumLanes(r === 0 ? y0 : r === 1 ? y1 : r === 2 ? y2 : y3);
    if (width & 1) {
      const last = load<f64>(rowAt(rows, width, count, first + r) + even);
      sumX += last * load<f64>(x + even);
      sumY += last * load<f64>(y + even);
    }
    store<f64>(outX + at, sumX * load<f64>(scales + at));
    store<f64>(outY + at, sumY * load<f64>(scales + at));
  }
}

function coefficient(vector: usize, scales: usize, count: i32, row: i32): v128 {
  return f64x2.splat(row < count ? load<f64>(vector + 8 * row) * load<f64>(scales + 8 * row) : 0);
}

/** Adds Σ x[i] scales[i] row i to outX, and likewise for y. A task has an even number `span` of columns. */
export function denseAdjoint(
  task: i32,
  _thread: i32,
  rows: usize,
  width: i32,
  count: i32,
  scales: usize,
  x: usize,
  y: usize,
  outX: usize,
  outY: usize,
  span: i32,
): void {
  const end: usize = 8 * min(width, span * (task + 1));
  for (let first = 0; first < count; first += 4) {
    const row0 = rowAt(rows, width, count, first);
    const row1 = rowAt(rows, width, count, first + 1);
    const row2 = rowAt(rows, width, count, first + 2);
    const row3 = rowAt(rows, width, count, first + 3);
    const x0 = coefficient(x, scales, count, first);
    const x1 = coefficient(x, scales, count, first + 1);
    const x2 = coefficient(x, scales, count, first + 2);
    const x3 = coefficient(x, scales, count, first + 3);
    const y0 = coefficient(y, scales, count, first);
    const y1 = coefficient(y, scales, count, first + 1);
    const y2 = coefficient(y, scales, count, first + 2);
    const y3 = coefficient(y, scales, count, first + 3);
    for (let at: usize = 8 * span * task; at < end; at += 16) {
      const a0 = v128.load(row0 + at);
      const a1 = v128.load(row1 + at);
      const a2 = v128.load(row2 + at);
      const a3 = v128.load(row3 + at);
      const sumX = addProduct(addProduct(addProduct(f64x2.mul(a0, x0), a1, x1), a2, x2), a3, x3);
      const sumY = addProduct(addProduct(addProduct(f64x2.mul(a0, y0), a1, y1), a2, y2), a3, y3);
      if (at + 8 < end) {
        v128.store(outX + at, f64x2.add(v128.load(outX + at), sumX));
        v128.store(outY + at, f64x2.add(v128.load(outY + at), sumY));
      } else {
        addTo(outX + at, f64x2.extract_lane(sumX, 0));
        addTo(outY + at, f64x2.extract_lane(sumY, 0));
      }
    }
  }
}

/** Task t writes a zero to each page of its chunk of `bytes` fresh bytes, which has the system map them. */
export function denseTouch(task: i32, _thread: i32, start: usize, bytes: usize, chunk: usize): void {
  const end = min(bytes, chunk * (task + 1));
  for (let at = chunk * task; at < end; at += 4096) store<u8>(start + at, 0);
}

/** Task t writes row t times its scale to `out` in f32. */
export function denseNarrow(task: i32, _thread: i32, rows: usize, width: i32, scales: usize, out: usize): void {
  const row = rows + 8 * <usize>width * task;
  const to = out + 4 * <usize>width * task;
  const scale = v128.load64_splat(scales + 8 * task);
  let p: usize = 0;
  for (; p + 2 <= <usize>width; p += 2) {
    v128.store64_lane(to + 4 * p, f32x4.demote_f64x2_zero(f64x2.mul(scale, v128.load(row + 8 * p))), 0);
  }
  if (p < <usize>width) store<f32>(to + 4 * p, <f32>(f64x2.extract_lane(scale, 0) * load<f64>(row + 8 * p)));
}
