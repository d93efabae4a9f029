// A supernodal factor, as src/linalg/sparse/cholesky.ts lays it out. `layout` points to the 32-bit addresses of these
// tables. Each supernode is a dense block, row by row, that begins with the square on the diagonal.

/** By supernode: its first column, the start of its rows in ROWS, its address, and the start of its updates. */
export const FIRST = 0;
export const ROW_START = 1;
export const ADDRESS = 2;
export const UPDATE_START = 3;
export const ROWS = 4;
/** By update: the supernode that it comes from, and the first of that one's rows that it takes. */
export const UPDATE_SOURCE = 5;
export const UPDATE_ROW = 6;
/** By node: its column. */
export const POSITION = 7;
/** By column: its supernode; and as f64 the sign of its pivot, and a size that the factorization turns into pivot/size. */
export const OWNER = 8;
export const SIGN = 9;
export const PIVOT = 10;

export function table(layout: usize, which: i32): usize {
  return load<u32>(layout + 4 * which);
}

export function item(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * index);
}

export function firstOf(layout: usize, s: i32): i32 {
  return item(table(layout, FIRST), s);
}

export function widthOf(layout: usize, s: i32): i32 {
  return firstOf(layout, s + 1) - firstOf(layout, s);
}

export function heightOf(layout: usize, s: i32): i32 {
  const starts = table(layout, ROW_START);
  return item(starts, s + 1) - item(starts, s);
}

export function rowsOf(layout: usize, s: i32): usize {
  return table(layout, ROWS) + 4 * item(table(layout, ROW_START), s);
}

export function blockOf(layout: usize, s: i32): usize {
  return load<u32>(table(layout, ADDRESS) + 4 * s);
}

/** The first place from `low` on where an ascending list has `value` or more, or else `high`. */
export function search(list: usize, low: i32, high: i32, value: i32): i32 {
  if (low >= high || item(list, low) >= value) return low;
  // The list has less than the value at `low` throughout.
  for (let span = high - low; span > 1; span -= span >> 1) {
    const middle = low + (span >> 1);
    low = select<i32>(middle, low, item(list, middle) < value);
  }
  return low + 1;
}

export function addAt(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
