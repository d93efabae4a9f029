// The long sums of Anderson acceleration, for `span` entries a task. All lengths are multiples of 4.
// The differences are in f32, `length` numbers each, end to end.
import { addProduct } from '../linalg/shared/engine';
import { get, put, sumLanes } from '../linalg/shared/rows';
import { narrow } from '../linalg/shared/single';

function widened(pair: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(pair));
}

/** Replaces four numbers, and returns by how much they changed. */
function replace(last: usize, low: v128, high: v128): v128 {
  const change = inline.always(narrow(f64x2.sub(low, v128.load(last)), f64x2.sub(high, v128.load(last, 16))));
  v128.store(last, low);
  v128.store(last, high, 16);
  return change;
}

/** Makes f and s + f the last residual and image, and stores how each has changed. */
export function recordDifferences(
  task: i32,
  _thread: i32,
  span: i32,
  length: i32,
  s: usize,
  f: usize,
  lastResidual: usize,
  lastImage: usize,
  residualChange: usize,
  imageChange: usize,
): void {
  for (let i: usize = task * span, end: usize = min(length, (task + 1) * span); i < end; i += 4) {
    const low = v128.load(f + 8 * i);
    const high = v128.load(f + 8 * i, 16);
    v128.store(residualChange + 4 * i, inline.always(replace(lastResidual + 8 * i, low, high)));
    const first = f64x2.add(low, v128.load(s + 8 * i));
    const second = f64x2.add(high, v128.load(s + 8 * i, 16));
    v128.store(imageChange + 4 * i, inline.always(replace(lastImage + 8 * i, first, second)));
  }
}

/** For each of `count` differences, this task's part of its products with `newest` and with f. */
export function differenceProducts(
  task: i32,
  _thread: i32,
  span: i32,
  length: i32,
  count: i32,
  differences: usize,
  newest: usize,
  f: usize,
  sums: usize,
): void {
  const end: usize = min(length, (task + 1) * span);
  for (let j = 0; j < count; j++, differences += 4 * <usize>length) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let i: usize = task * span; i < end; i += 4) {
      const low = inline.always(widened(differences + 4 * i));
      const high = inline.always(widened(differences + 4 * i + 8));
      a = addProduct<f64>(a, low, inline.always(widened(newest + 4 * i)));
      b = addProduct<f64>(b, high, inline.always(widened(newest + 4 * i + 8)));
      c = addProduct<f64>(c, low, v128.load(f + 8 * i));
      d = addProduct<f64>(d, high, v128.load(f + 8 * i, 16));
    }
    put(sums, 2 * (task * count + j), sumLanes(f64x2.add(a, b)));
    put(sums, 2 * (task * count + j) + 1, sumLanes(f64x2.add(c, d)));
  }
}

/** s = image − Σ weights[j] differences[j] */
export function extrapolate(
  task: i32,
  _thread: i32,
  span: i32,
  length: i32,
  count: i32,
  differences: usize,
  weights: usize,
  image: usize,
  s: usize,
): void {
  const first: usize = task * span;
  const end: usize = min(length, (task + 1) * span);
  for (let j = 0; j < count; j++, differences += 4 * <usize>length, image = s) {
    const weight = f64x2.splat(-get(weights, j));
    for (let i = first; i < end; i += 4) {
      const low = addProduct<f64>(v128.load(image + 8 * i), weight, inline.always(widened(differences + 4 * i)));
      const high = inline.always(widened(differences + 4 * i + 8));
      v128.store(s + 8 * i, addProduct<f64>(v128.load(image + 8 * i, 16), weight, high), 16);
      v128.store(s + 8 * i, low);
    }
  }
}
