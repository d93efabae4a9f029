// Solves with an f32 factor M = LᵀL, one panel of 64 rows at a time, for the two f32 vectors x and y at once. `panel` is
// the address of its first row, `stride` the bytes in a row, and `first` that row's index.

const ROWS = 64;

function minusFour(sum: v128, a: v128, b: v128, c: v128, d: v128, p: v128, q: v128, r: v128, s: v128): v128 {
  const terms = f32x4.add(f32x4.add(f32x4.mul(a, p), f32x4.mul(b, q)), f32x4.add(f32x4.mul(c, r), f32x4.mul(d, s)));
  return f32x4.sub(sum, terms);
}

/** x[j] −= Σ L[k, j] x[k] over the panel's rows k. A task has `span` of the columns j < first, a multiple of 4. */
export function singleScatter(
  task: i32,
  _thread: i32,
  span: i32,
  panel: usize,
  stride: usize,
  first: i32,
  x: usize,
  y: usize,
): void {
  const end: usize = 4 * min(first, span * (task + 1));
  for (let k = 0; k < ROWS; k += 4) {
    const row0 = panel + k * stride;
    const row1 = row0 + stride;
    const row2 = row1 + stride;
    const row3 = row2 + stride;
    const own: usize = 4 * (first + k);
    const x0 = v128.load32_splat(x + own);
    const x1 = v128.load32_splat(x + own, 4);
    const x2 = v128.load32_splat(x + own, 8);
    const x3 = v128.load32_splat(x + own, 12);
    const y0 = v128.load32_splat(y + own);
    const y1 = v128.load32_splat(y + own, 4);
    const y2 = v128.load32_splat(y + own, 8);
    const y3 = v128.load32_splat(y + own, 12);
    for (let at: usize = 4 * span * task; at < end; at += 16) {
      const a = v128.load(row0 + at);
      const b = v128.load(row1 + at);
      const c = v128.load(row2 + at);
      const d = v128.load(row3 + at);
      v128.store(x + at, minusFour(v128.load(x + at), a, b, c, d, x0, x1, x2, x3));
      v128.store(y + at, minusFour(v128.load(y + at), a, b, c, d, y0, y1, y2, y3));
    }
  }
}

function subtractLanes(at: usize, sums: v128): void {
  const low = f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
  store<f32>(at, load<f32>(at) - (low + f32x4.extract_lane(sums, 2) + f32x4.extract_lane(sums, 3)));
}

/** x[k] −= Σ L[k, j] x[j] over the columns j < first. A task has `span` of the panel's rows, a multiple of 4. */
export function singleGather(
  task: i32,
  _thread: i32,
  span: i32,
  panel: usize,
  stride: usize,
  first: i32,
  x: usize,
  y: usize,
): void {
  for (let k = span * task; k < min(ROWS, span * (task + 1)); k += 4) {
    const row0 = panel + k * stride;
    const row1 = row0 + stride;
    const row2 = row1 + stride;
    const row3 = row2 + stride;
    let x0 = f32x4.splat(0);
    let x1 = x0;
    let x2 = x0;
    let x3 = x0;
    let y0 = x0;
    let y1 = x0;
    let y2 = x0;
    let y3 = x0;
    for (let at: usize = 0; at < <usize>(4 * first); at += 16) {
      const xs = v128.load(x + at);
      const ys = v128.load(y + at);
      let entries = v128.load(row0 + at);
      x0 = f32x4.add(x0, f32x4.mul(entries, xs));
      y0 = f32x4.add(y0, f32x4.mul(entries, ys));
      entries = v128.load(row1 + at);
      x1 = f32x4.add(x1, f32x4.mul(entries, xs));
      y1 = f32x4.add(y1, f32x4.mul(entries, ys));
      entries = v128.load(row2 + at);
      x2 = f32x4.add(x2, f32x4.mul(entries, xs));
      y2 = f32x4.add(y2, f32x4.mul(entries, ys));
      entries = v128.load(row3 + at);
      x3 = f32x4.add(x3, f32x4.mul(entries, xs));
      y3 = f32x4.add(y3, f32x4.mul(entries, ys));
    }
    for (let r = 0; r < 4; r++) {
      subtractLanes(x + 4 * (first + k + r), r === 0 ? x0 : r === 1 ? x1 : r === 2 ? x2 : x3);
      subtractLanes(y + 4 * (first + k + r), r === 0 ? y0 : r === 1 ? y1 : r === 2 ? y2 : y3);
    }
  }
}

/** Solves with the panel's diagonal block, or with its transpose. */
export function singleCorner(panel: usize, stride: usize, first: i32, x: usize, isTransposed: i32): void {
  const corner = panel + 4 * first;
  const own = x + 4 * first;
  for (let step = 0; step < ROWS; step++) {
    const k = isTransposed ? ROWS - 1 - step : step;
    const row = corner + k * stride;
    let value = load<f32>(own + 4 * k);
    if (!isTransposed) for (let j = 0; j < k; j++) value -= load<f32>(row + 4 * j) * load<f32>(own + 4 * j);
    value /= load<f32>(row + 4 * k);
    store<f32>(own + 4 * k, value);
    if (isTransposed)
      for (let j = 0; j < k; j++) store<f32>(own + 4 * j, load<f32>(own + 4 * j) - value * load<f32>(row + 4 * j));
  }
}
