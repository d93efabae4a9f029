// Dense constraint matrices are worked on in *panels*: 8 rows of B in f32, or 4 in f64, interleaved so that each column
// is one *slot* of two vectors. A SIMD lane is then a whole constraint, and no kernel cares how awkward n is.

export const SLOT: usize = 32;

/** The rows in a panel. */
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
    low0 = v128.add<T>(low0, v128.mul<T>(scalar, low));
    high0 = v128.add<T>(high0, v128.mul<T>(scalar, high));
    scalar = v128.load_splat<T>(scalars, sizeof<T>());
    low1 = v128.add<T>(low1, v128.mul<T>(scalar, low));
    high1 = v128.add<T>(high1, v128.mul<T>(scalar, high));
    scalar = v128.load_splat<T>(scalars, 2 * sizeof<T>());
    low2 = v128.add<T>(low2, v128.mul<T>(scalar, low));
    high2 = v128.add<T>(high2, v128.mul<T>(scalar, high));
    scalar = v128.load_splat<T>(scalars, 3 * sizeof<T>());
    low3 = v128.add<T>(low3, v128.mul<T>(scalar, low));
    high3 = v128.add<T>(high3, v128.mul<T>(scalar, high));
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
