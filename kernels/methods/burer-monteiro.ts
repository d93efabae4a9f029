// Passes over tall matrices of `n` rows and `width` columns, a multiple of 4. Each task takes `band` rows, and leaves its
// part of a sum in sums[task]. So no sum depends on the number of threads.
import { addProduct, storeSlot } from '../linalg/shared/engine';
import { get, put, sumLanes } from '../linalg/shared/rows';

function rowDot(bytes: usize, x: usize, y: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let at: usize = 0; at < bytes; at += 32) {
    low = addProduct<f64>(low, v128.load(x + at), v128.load(y + at));
    high = addProduct<f64>(high, v128.load(x + at, 16), v128.load(y + at, 16));
  }
  return sumLanes(f64x2.add(low, high));
}

/** out = Σ value[e] u[column[e]] over first ≤ e < end, on eight columns. */
function gatherEight(out: usize, first: i32, end: i32, column: usize, value: usize, u: usize, bytes: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let e = first; e < end; e++) {
    const factor = v128.load64_splat(value + 8 * e);
    const row = u + bytes * load<u32>(column + 4 * e);
    s0 = addProduct<f64>(s0, factor, v128.load(row));
    s1 = addProduct<f64>(s1, factor, v128.load(row, 16));
    s2 = addProduct<f64>(s2, factor, v128.load(row, 32));
    s3 = addProduct<f64>(s3, factor, v128.load(row, 48));
  }
  storeSlot(out, s0, s1);
  storeSlot(out + 32, s2, s3);
}

function gatherFour(out: usize, first: i32, end: i32, column: usize, value: usize, u: usize, bytes: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (let e = first; e < end; e++) {
    const factor = v128.load64_splat(value + 8 * e);
    const row = u + bytes * load<u32>(column + 4 * e);
    s0 = addProduct<f64>(s0, factor, v128.load(row));
    s1 = addProduct<f64>(s1, factor, v128.load(row, 16));
  }
  storeSlot(out, s0, s1);
}

/**
 * out = S u + extra for a sparse S in compressed rows, where `extra` is left out if it is 0. dots[i] is the product of
 * row i of out with that of r, and the sum is out • u.
 */
export function tallProduct(
  task: i32,
  _thread: i32,
  band: i32,
  n: i32,
  width: i32,
  start: usize,
  column: usize,
  value: usize,
  u: usize,
  extra: usize,
  out: usize,
  r: usize,
  dots: usize,
  sums: usize,
): void {
  const bytes = <usize>width * 8;
  let sum: f64 = 0;
  for (let i = task * band, last = min(n, i + band); i < last; i++) {
    const first = load<i32>(start + 4 * i);
    const end = load<i32>(start + 4 * i, 4);
    const row = bytes * i;
    let at: usize = 0;
    for (; at + 64 <= bytes; at += 64) gatherEight(out + row + at, first, end, column, value, u + at, bytes);
    if (at < bytes) gatherFour(out + row + at, first, end, column, value, u + at, bytes);
    for (at = row; extra !== 0 && at < row + bytes; at += 16)
      v128.store(out + at, f64x2.add(v128.load(out + at), v128.load(extra + at)));
    put(dots, i, rowDot(bytes, out + row, r + row));
    sum += rowDot(bytes, out + row, u + row);
  }
  put(sums, task, sum);
}

/** out = keep × out + alpha (w − diag(factors) r), and the sum is ‖out‖². `out` may be w. */
export function tallSubtract(
  task: i32,
  _thread: i32,
  band: i32,
  n: i32,
  width: i32,
  out: usize,
  keep: f64,
  alpha: f64,
  w: usize,
  factors: usize,
  r: usize,
  sums: usize,
): void {
  const bytes = <usize>width * 8;
  const ofOut = f64x2.splat(keep);
  const ofW = f64x2.splat(alpha);
  let lows = f64x2.splat(0);
  let highs = lows;
  for (let i = task * band, last = min(n, i + band); i < last; i++) {
    const ofR = f64x2.splat(-alpha * get(factors, i));
    for (let at = bytes * i, end = at + bytes; at < end; at += 32) {
      let low = addProduct<f64>(f64x2.mul(ofW, v128.load(w + at)), ofR, v128.load(r + at));
      let high = addProduct<f64>(f64x2.mul(ofW, v128.load(w + at, 16)), ofR, v128.load(r + at, 16));
      low = addProduct<f64>(low, ofOut, v128.load(out + at));
      high = addProduct<f64>(high, ofOut, v128.load(out + at, 16));
      storeSlot(out + at, low, high);
      lows = addProduct<f64>(lows, low, low);
      highs = addProduct<f64>(highs, high, high);
    }
  }
  put(sums, task, sumLanes(f64x2.add(lows, highs)));
}

/** The end of a conjugate-gradient step: step += alpha × direction, and then direction = beta × direction − residual. */
export function tallAdvance(
  task: i32,
  _thread: i32,
  band: i32,
  n: i32,
  width: i32,
  step: usize,
  alpha: f64,
  direction: usize,
  beta: f64,
  residual: usize,
): void {
  const bytes = <usize>width * 8;
  const a = f64x2.splat(alpha);
  const b = f64x2.splat(beta);
  for (let at = bytes * task * band, end = bytes * min(n, (task + 1) * band); at < end; at += 32) {
    const low = v128.load(direction + at);
    const high = v128.load(direction + at, 16);
    storeSlot(
      step + at,
      addProduct<f64>(v128.load(step + at), a, low),
      addProduct<f64>(v128.load(step + at, 16), a, high),
    );
    storeSlot(
      direction + at,
      f64x2.sub(f64x2.mul(b, low), v128.load(residual + at)),
      f64x2.sub(f64x2.mul(b, high), v128.load(residual + at, 16)),
    );
  }
}

/** squares[i] = the squared length of row i, after it has been multiplied by factors[i] unless `factors` is 0. */
export function tallRescale(
  task: i32,
  _thread: i32,
  band: i32,
  n: i32,
  width: i32,
  r: usize,
  factors: usize,
  squares: usize,
): void {
  const bytes = <usize>width * 8;
  for (let i = task * band, last = min(n, i + band); i < last; i++) {
    const row = r + bytes * i;
    for (let at = row; factors !== 0 && at < row + bytes; at += 16)
      v128.store(at, f64x2.mul(v128.load(at), v128.load64_splat(factors + 8 * i)));
    put(squares, i, rowDot(bytes, row, row));
  }
}
