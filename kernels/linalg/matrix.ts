// Entrywise operations on n×n matrices.
import { bandStart, clear, copyScaled, get, put } from './shared/rows';

/** Rows that are mirrored together, so that each write fills whole cache lines. */
const BLOCK = 16;

/** Mirrors columns j and j + 1 of an even number of rows. */
function mirrorPairs(rows: i32, below: usize, above: usize, stride: usize): void {
  for (const end = above + 8 * rows; above < end; above += 16, below += 2 * stride) {
    const x = v128.load(below);
    const y = v128.load(below + stride);
    v128.store(above, v128.shuffle<f64>(x, y, 0, 2));
    v128.store(above + stride, v128.shuffle<f64>(x, y, 1, 3));
  }
}

/** Copies one band of the lower triangle to the upper. */
export function mirrorRows(task: i32, _thread: i32, bands: i32, n: i32, a: usize): void {
  const stride: usize = 8 * n;
  const end = bandStart(task + 1, bands, n);
  for (let top = bandStart(task, bands, n); top < end; top += BLOCK) {
    const bottom = min(end & ~1, top + BLOCK);
    for (let j = 0; j < bottom; j += 2) {
      const i = max(top, j + 2);
      mirrorPairs(bottom - i, a + i * stride + 8 * j, a + j * stride + 8 * i, stride);
      if (j >= top) put(a + j * stride, j + 1, get(a + (j + 1) * stride, j));
    }
  }
  if (end & 1) for (let j = 0; j < end - 1; j++) put(a + j * stride, end - 1, get(a + (end - 1) * stride, j));
}

export function scaleEachRow(task: i32, _thread: i32, chunk: i32, n: i32, out: usize, a: usize, factors: usize): void {
  for (let i = task * chunk; i < min(n, (task + 1) * chunk); i++) {
    copyScaled(n, out + 8 * n * i, get(factors, i), a + 8 * n * i);
  }
}

export function clearLowerRows(task: i32, _thread: i32, bands: i32, n: i32, a: usize): void {
  for (let i = bandStart(task, bands, n), end = bandStart(task + 1, bands, n); i < end; i++)
    clear(i + 1, a + 8 * n * i);
}

/** Zeros the entries right of the diagonal, and all columns from `rank` on. */
export function keepLower(n: i32, a: usize, rank: i32): void {
  for (let i = 0; i < n; i++, a += 8 * n) {
    const kept = min(i + 1, rank);
    clear(n - kept, a + 8 * kept);
  }
}

export function copyEntries(n: i32, out: usize, x: usize): void {
  copyScaled(n, out, 1, x);
}

export function setIdentity(n: i32, a: usize): void {
  for (let i = 0; i < n; i++, a += 8 * n) {
    clear(n, a);
    put(a, i, 1);
  }
}

/** Sets `rows` rows of a, from `top` on, to those of `panel` as far as the diagonal, and to zeros beyond it. */
export function copyLowerRows(top: i32, rows: i32, n: i32, a: usize, panel: usize): void {
  for (let i = top; i < top + rows; i++, panel += 8 * n) {
    const row = a + 8 * n * i;
    copyScaled(i + 1, row, 1, panel);
    clear(n - i - 1, row + 8 * i + 8);
  }
}
