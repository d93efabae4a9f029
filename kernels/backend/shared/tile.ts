// Dense constraint matrices are worked on in *panels*: 8 rows of B in f32, or 4 in f64, interleaved so that each column
// is one *slot* of two vectors. A SIMD lane is then a whole constraint, and no kernel cares how awkward n is.

import { addProduct as addProductOf, storeSlot } from '../../linalg/shared/engine';

/** The slots of a Gram sum between flushes to f64. A panel's part of them stays in the first-level cache. */
export const RUN = 256;

export function copySlot(to: usize, from: usize): void {
  storeSlot(to, v128.load(from), v128.load(from, 16));
}

/** The address of a panel, from a table of them. */
export function panelAt(table: usize, panel: i32): usize {
  return load<usize>(table + 4 * panel);
}

/** Two f32 in memory, as f64. */
export function loadWidened(pair: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(pair));
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + x y, in f64. */
export function addProduct(sum: v128, x: v128, y: v128): v128 {
  return addProductOf<f64>(sum, x, y);
}

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
