// Dense constraint matrices are worked on in *panels*: 8 rows of B in f32, or 4 in f64, interleaved so that each column
// is one *slot* of two vectors. A SIMD lane is then a whole constraint, and no kernel cares how awkward n is.

export const SLOT: usize = 32;
/** The slots of a Gram sum between flushes to f64. A panel's share of them stays in the first-level cache. */
export const RUN = 256;

/** The rows in a panel. */
export function lanes<T>(): i32 {
  return 32 / <i32>sizeof<T>();
}

/** sum + x y. With T = i32, each lane of x and y is a pair of 16-bit integers, and the product is their dot product. */
function accumulate<T>(sum: v128, x: v128, y: v128): v128 {
  return v128.add<T>(sum, isInteger<T>() ? i32x4.dot_i16x8_s(x, y) : v128.mul<T>(x, y));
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
    low0 = accumulate<T>(low0, scalar, low);
    high0 = accumulate<T>(high0, scalar, high);
    scalar = v128.load_splat<T>(scalars, sizeof<T>());
    low1 = accumulate<T>(low1, scalar, low);
    high1 = accumulate<T>(high1, scalar, high);
    scalar = v128.load_splat<T>(scalars, 2 * sizeof<T>());
    low2 = accumulate<T>(low2, scalar, low);
    high2 = accumulate<T>(high2, scalar, high);
    scalar = v128.load_splat<T>(scalars, 3 * sizeof<T>());
    low3 = accumulate<T>(low3, scalar, low);
    high3 = accumulate<T>(high3, scalar, high);
    scalars += stride;
    slots += SLOT;
  } while (slots !== end);
  storeSlot(out, low0, high0);
  storeSlot(out + SLOT, low1, high1);
  storeSlot(out + 2 * SLOT, low2, high2);
  storeSlot(out + 3 * SLOT, low3, high3);
}

export function storeSlot(slot: usize, low: v128, high: v128): void {
  v128.store(slot, low);
  v128.store(slot, high, 16);
}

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
  return f64x2.add(sum, f64x2.mul(x, y));
}

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
