// Entrywise operations on n×n matrices.
import { bandStart, clear, copyScaled, get, put } from './shared/rows';

const BLOCK = 16;
// The values of `operation`; any other adds the transpose.
const MIRROR = 0;
const TRANSPOSE = 1;

function reflectRun(count: i32, below: usize, above: usize, stride: usize, operation: i32): void {
  for (const end = below + 8 * count; below < end; below += 8, above += stride) {
    const x = load<f64>(below);
    if (operation === MIRROR) {
      store<f64>(above, x);
    } else {
      const y = load<f64>(above);
      store<f64>(above, operation === TRANSPOSE ? x : x + y);
      store<f64>(below, operation === TRANSPOSE ? y : x + y);
    }
  }
}

/** Combines each entry in one band of the lower triangle with its mirror image. */
export function reflectRows(task: i32, _thread: i32, bands: i32, n: i32, a: usize, operation: i32): void {
  const stride: usize = 8 * n;
  const end = bandStart(task + 1, bands, n);
  for (let top = bandStart(task, bands, n); top < end; top += BLOCK) {
    const bottom = min(end, top + BLOCK);
    for (let j = 0; j < bottom; j += BLOCK) {
      for (let i = max(top, j); i < bottom; i++) {
        reflectRun(min(BLOCK, i + 1 - j), a + i * stride + 8 * j, a + j * stride + 8 * i, stride, operation);
      }
    }
  }
}

export function scaleEachRow(task: i32, _thread: i32, share: i32, n: i32, out: usize, a: usize, factors: usize): void {
  for (let i = task * share; i < min(n, (task + 1) * share); i++) {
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
