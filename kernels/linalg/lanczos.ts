// The vector work of the Lanczos recurrence, in an inner product ⟨x, y⟩ = xᵀ Z y. An image is Z times its vector,
// which is the vector itself in the plain inner product.
import { bandStart, clear, copyScaled, get, put } from './shared/rows';
import { narrow } from './shared/single';
import { addRowsAndColumns } from './shared/symmetric';
import { combine, dot } from './vector';

/** A fixed vector with none of the symmetries that a problem's eigenvectors may have. */
export function lanczosStart(n: i32, x: usize): void {
  for (let i = 0, state = 0x2545f491; i < n; i++) {
    state = state * 1664525 + 1013904223;
    put(x, i, <f64>state / 2147483648 + (state < 0 ? -0.5 : 0.5));
  }
}

/** Takes `coupling` times the previous vector out of `next`, then its part along the current one, which it returns. */
export function lanczosOrthogonalize(
  n: i32,
  next: usize,
  previous: usize,
  coupling: f64,
  current: usize,
  image: usize,
): f64 {
  combine(n, next, 1, next, -coupling, previous);
  const part = dot(n, next, image);
  combine(n, next, 1, next, -part, current);
  return part;
}

/** Scales a vector and its image to unit length. Returns the squared length that they had. */
export function lanczosNormalize(n: i32, x: usize, image: usize): f64 {
  const square = dot(n, x, image);
  copyScaled(n, x, 1 / sqrt(square), x);
  if (image !== x) copyScaled(n, image, 1 / sqrt(square), image);
  return square;
}

// The matrices are held in f32, which halves the memory that each step waits for, as the H with zeros above the
// diagonal for which H + Hᵀ is the matrix. Rows and vectors are padded to whole slots, and there are whole fours of rows.

function paddedToSlots(n: i32): i32 {
  return (n + 7) & ~7;
}

/** One band of the H of S (factor a + diag(shifts)) S, with S = diag(scales). */
export function lanczosRound(
  task: i32,
  _thread: i32,
  bands: i32,
  n: i32,
  h: usize,
  a: usize,
  factor: f64,
  shifts: usize,
  scales: usize,
): void {
  const end = (bandStart(task + 1, bands, n) + 3) & ~3;
  for (let i = bandStart(task, bands, n); i < end; i++) {
    const out = h + 4 * paddedToSlots(n) * i;
    const row = a + 8 * n * i;
    const own = i < n ? get(scales, i) : 0;
    const wide = f64x2.splat(factor * own);
    let j = 0;
    for (; i < n && j + 4 <= i; j += 4) {
      const low = f64x2.mul(f64x2.mul(v128.load(row + 8 * j), wide), v128.load(scales + 8 * j));
      const high = f64x2.mul(f64x2.mul(v128.load(row + 8 * j, 16), wide), v128.load(scales + 8 * j, 16));
      v128.store(out + 4 * j, inline.always(narrow(low, high)));
    }
    for (; j <= (i | 7); j++) {
      const entry = i >= n || j > i ? 0 : j < i ? factor * get(row, j) : (factor * get(row, i) + get(shifts, i)) / 2;
      store<f32>(out + 4 * j, entry === 0 ? 0 : <f32>(entry * own * get(scales, j)));
    }
  }
}

/** Row `task` of `parts` becomes one band's summand of (H + Hᵀ) x. Each task has two padded vectors of f32 in `room`. */
export function lanczosProduct(
  task: i32,
  _thread: i32,
  bands: i32,
  n: i32,
  parts: usize,
  h: usize,
  x: usize,
  room: usize,
): void {
  const width = paddedToSlots(n);
  const from = room + 8 * width * task;
  const to = from + 4 * width;
  const end = bandStart(task + 1, bands, n);
  clear(width, from);
  for (let j = 0; j < end; j++) store<f32>(from + 4 * j, <f32>get(x, j));
  for (let i = bandStart(task, bands, n); i < end; i += 4) {
    addRowsAndColumns<f32>(i, (i >> 3) + 1, to, h + 4 * width * i, 4 * width, from);
  }
  for (let j = 0; j < n; j++) put(parts + 8 * n * task, j, <f64>load<f32>(to + 4 * j));
}
