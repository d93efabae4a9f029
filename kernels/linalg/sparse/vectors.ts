// Products with `count` sparse vectors, which are the columns of a matrix F.
import { get, put } from '../shared/rows';
import { addAt, item } from './shared/layout';

/** out = Fᵀy */
export function dotSparseVectors(count: i32, start: usize, index: usize, value: usize, y: usize, out: usize): void {
  for (let k = 0, e = 0; k < count; k++) {
    let sum: f64 = 0;
    for (const end = item(start, k + 1); e < end; e++) sum += get(value, e) * get(y, item(index, e));
    put(out, k, sum);
  }
}

/** y −= F x */
export function subtractSparseVectors(count: i32, start: usize, index: usize, value: usize, x: usize, y: usize): void {
  for (let k = 0, e = 0; k < count; k++) {
    const factor = -get(x, k);
    for (const end = item(start, k + 1); e < end; e++) addAt(y + 8 * item(index, e), factor * get(value, e));
  }
}
