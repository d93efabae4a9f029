// Entrywise work on a lower triangle whose rows lie at the addresses in `rowAt`. A task has one of `bands` bands.
import { bandStart, clear, get, put } from './shared/rows';

export function clearTriangle(task: i32, _thread: i32, bands: i32, n: i32, rowAt: usize): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++) {
    clear(i + 1, load<u32>(rowAt + 4 * i));
  }
}

/** out[i, j] = a[i, j] × scales[i] × scales[j] */
export function scaleTriangle(
  task: i32,
  _thread: i32,
  bands: i32,
  n: i32,
  outRowAt: usize,
  rowAt: usize,
  scales: usize,
): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++) {
    const out = <usize>load<u32>(outRowAt + 4 * i);
    const row = <usize>load<u32>(rowAt + 4 * i);
    const own = v128.load64_splat(scales + 8 * i);
    for (let at: usize = 0; at < <usize>i * 8; at += 16) {
      v128.store(out + at, f64x2.mul(f64x2.mul(v128.load(row + at), v128.load(scales + at)), own));
    }
    if (!(i & 1)) put(out, i, get(row, i) * get(scales, i) * get(scales, i));
  }
}
