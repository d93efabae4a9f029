// The innermost products, in f64, in f32 or in pairs of 16-bit integers. Each entry is one sum, in the order of k,
// whatever the tile's shape. A *slot* is two vectors: 4 numbers in f64, and 8 otherwise. `count` is at least 1.
import { addProduct, storeSlot } from './engine';

export const SLOT: usize = 32;

/** The numbers in a slot. */
export function lanes<T>(): i32 {
  return 32 / <i32>sizeof<T>();
}

/** Four slots out[r] = Σ_k scalars[k][r] × slots[k], where the `count` groups of scalars lie `stride` bytes apart. */
export function tile<T>(out: usize, count: i32, scalars: usize, stride: usize, slots: usize): void {
  let low0 = i32x4.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  const end = slots + SLOT * count;
  do {
    const low = v128.load(slots);
    const high = v128.load(slots, 16);
    let scalar = v128.load_splat<T>(scalars);
    low0 = addProduct<T>(low0, scalar, low);
    high0 = addProduct<T>(high0, scalar, high);
    scalar = v128.load_splat<T>(scalars, sizeof<T>());
    low1 = addProduct<T>(low1, scalar, low);
    high1 = addProduct<T>(high1, scalar, high);
    scalar = v128.load_splat<T>(scalars, 2 * sizeof<T>());
    low2 = addProduct<T>(low2, scalar, low);
    high2 = addProduct<T>(high2, scalar, high);
    scalar = v128.load_splat<T>(scalars, 3 * sizeof<T>());
    low3 = addProduct<T>(low3, scalar, low);
    high3 = addProduct<T>(high3, scalar, high);
    scalars += stride;
    slots += SLOT;
  } while (slots !== end);
  storeSlot(out, low0, high0);
  storeSlot(out + SLOT, low1, high1);
  storeSlot(out + 2 * SLOT, low2, high2);
  storeSlot(out + 3 * SLOT, low3, high3);
}

/** Eight slots: the `tile` of `left`, then that of `right`. */
export function wideTile<T>(out: usize, count: i32, scalars: usize, step: usize, left: usize, right: usize): void {
  let c00 = i32x4.splat(0);
  let c01 = c00;
  let c02 = c00;
  let c03 = c00;
  let c10 = c00;
  let c11 = c00;
  let c12 = c00;
  let c13 = c00;
  let c20 = c00;
  let c21 = c00;
  let c22 = c00;
  let c23 = c00;
  let c30 = c00;
  let c31 = c00;
  let c32 = c00;
  let c33 = c00;
  const end = scalars + step * count;
  do {
    const b0 = v128.load(left);
    const b1 = v128.load(left, 16);
    const b2 = v128.load(right);
    const b3 = v128.load(right, 16);
    let x = v128.load_splat<T>(scalars);
    c00 = addProduct<T>(c00, x, b0);
    c01 = addProduct<T>(c01, x, b1);
    c02 = addProduct<T>(c02, x, b2);
    c03 = addProduct<T>(c03, x, b3);
    x = v128.load_splat<T>(scalars, sizeof<T>());
    c10 = addProduct<T>(c10, x, b0);
    c11 = addProduct<T>(c11, x, b1);
    c12 = addProduct<T>(c12, x, b2);
    c13 = addProduct<T>(c13, x, b3);
    x = v128.load_splat<T>(scalars, 2 * sizeof<T>());
    c20 = addProduct<T>(c20, x, b0);
    c21 = addProduct<T>(c21, x, b1);
    c22 = addProduct<T>(c22, x, b2);
    c23 = addProduct<T>(c23, x, b3);
    x = v128.load_splat<T>(scalars, 3 * sizeof<T>());
    c30 = addProduct<T>(c30, x, b0);
    c31 = addProduct<T>(c31, x, b1);
    c32 = addProduct<T>(c32, x, b2);
    c33 = addProduct<T>(c33, x, b3);
    scalars += step;
    left += SLOT;
    right += SLOT;
  } while (scalars !== end);
  storeSlot(out, c00, c01);
  storeSlot(out + SLOT, c10, c11);
  storeSlot(out + 2 * SLOT, c20, c21);
  storeSlot(out + 3 * SLOT, c30, c31);
  storeSlot(out + 4 * SLOT, c02, c03);
  storeSlot(out + 5 * SLOT, c12, c13);
  storeSlot(out + 6 * SLOT, c22, c23);
  storeSlot(out + 7 * SLOT, c32, c33);
}

/** Eight slots: the `tile` of the scalars `upper`, then that of `lower`. Their groups follow one another directly. */
export function tallTile<T>(out: usize, count: i32, upper: usize, lower: usize, slots: usize): void {
  let c00 = i32x4.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  let c40 = c00;
  let c41 = c00;
  let c50 = c00;
  let c51 = c00;
  let c60 = c00;
  let c61 = c00;
  let c70 = c00;
  let c71 = c00;
  const end = slots + SLOT * count;
  do {
    const low = v128.load(slots);
    const high = v128.load(slots, 16);
    let x = v128.load_splat<T>(upper);
    c00 = addProduct<T>(c00, x, low);
    c01 = addProduct<T>(c01, x, high);
    x = v128.load_splat<T>(upper, sizeof<T>());
    c10 = addProduct<T>(c10, x, low);
    c11 = addProduct<T>(c11, x, high);
    x = v128.load_splat<T>(upper, 2 * sizeof<T>());
    c20 = addProduct<T>(c20, x, low);
    c21 = addProduct<T>(c21, x, high);
    x = v128.load_splat<T>(upper, 3 * sizeof<T>());
    c30 = addProduct<T>(c30, x, low);
    c31 = addProduct<T>(c31, x, high);
    x = v128.load_splat<T>(lower);
    c40 = addProduct<T>(c40, x, low);
    c41 = addProduct<T>(c41, x, high);
    x = v128.load_splat<T>(lower, sizeof<T>());
    c50 = addProduct<T>(c50, x, low);
    c51 = addProduct<T>(c51, x, high);
    x = v128.load_splat<T>(lower, 2 * sizeof<T>());
    c60 = addProduct<T>(c60, x, low);
    c61 = addProduct<T>(c61, x, high);
    x = v128.load_splat<T>(lower, 3 * sizeof<T>());
    c70 = addProduct<T>(c70, x, low);
    c71 = addProduct<T>(c71, x, high);
    upper += 4 * sizeof<T>();
    lower += 4 * sizeof<T>();
    slots += SLOT;
  } while (slots !== end);
  // With constant offsets from one address, V8 sees the neighbouring stores whether or not this function is inlined.
  v128.store(out, c01, 16);
  v128.store(out, c00);
  v128.store(out, c11, 48);
  v128.store(out, c10, 32);
  v128.store(out, c21, 80);
  v128.store(out, c20, 64);
  v128.store(out, c31, 112);
  v128.store(out, c30, 96);
  v128.store(out, c41, 144);
  v128.store(out, c40, 128);
  v128.store(out, c51, 176);
  v128.store(out, c50, 160);
  v128.store(out, c61, 208);
  v128.store(out, c60, 192);
  v128.store(out, c71, 240);
  v128.store(out, c70, 224);
}
