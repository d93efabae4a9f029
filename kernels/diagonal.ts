// Entrywise work on n × n matrices with a diagonal one, whose diagonal is given as a vector.

/** out[i, j] = a[i, j] × rows[i] × columns[j] */
export function scaleBothSides(n: i32, out: usize, a: usize, rows: usize, columns: usize): void {
  for (let i = 0; i < n; i++, out += 8 * n, a += 8 * n) scaleRow(n, out, a, load<f64>(rows + 8 * i), columns);
}

function scaleRow(n: i32, out: usize, a: usize, factor: f64, columns: usize): void {
  const end = <usize>n * 8;
  const splat = f64x2.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) {
    v128.store(out + at, f64x2.mul(f64x2.mul(v128.load(a + at), v128.load(columns + at)), splat));
  }
  if (at < end) store<f64>(out + at, load<f64>(a + at) * load<f64>(columns + at) * factor);
}

/** a[i, j] /= (v[i] + v[j])/2 */
export function divideByMeans(n: i32, a: usize, v: usize): void {
  for (let i = 0; i < n; i++, a += 8 * n) divideRow(n, a, load<f64>(v + 8 * i), v);
}

function divideRow(n: i32, a: usize, own: f64, v: usize): void {
  for (let at: usize = 0; at < <usize>n * 8; at += 8)
    store<f64>(a + at, (2 * load<f64>(a + at)) / (own + load<f64>(v + at)));
}

/** The H with zeros above the diagonal for which H + Hᵀ = a. */
export function lowerHalf(n: i32, out: usize, a: usize): void {
  for (let i = 0; i < n; i++, out += 8 * n, a += 8 * n) {
    memory.copy(out, a, 8 * i);
    store<f64>(out + 8 * i, load<f64>(a + 8 * i) / 2);
    memory.fill(out + 8 * i + 8, 0, 8 * (n - i - 1));
  }
}

/** The lower triangle of out[i, j] = a[i, j] × scales[i] × scales[j]. */
export function scaleLowerBothSides(n: i32, out: usize, a: usize, scales: usize): void {
  for (let i = 0; i < n; i++, out += 8 * n, a += 8 * n) scaleRow(i + 1, out, a, load<f64>(scales + 8 * i), scales);
}
