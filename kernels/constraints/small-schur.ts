// The parts of the Schur matrix that come from many small PSD blocks, each as a packed triangle among its own rows.
//
// A block is four i32: its order, the byte offsets of its scaling and of its triangle, and its first row. The next block's
// first row ends it. Row r has the entries from rowStart[r] on. An entry is 16 bytes: its value, doubled off the
// diagonal, and its two indices.
import { productSmall } from '../linalg/product';
import { clear, get, put } from '../linalg/shared/rows';

const MAX_ORDER = 32;
const MATRIX_BYTES: usize = 8 * MAX_ORDER * MAX_ORDER;
/** W; the nonzero rows of A W, the same rows of W, and all of W A W; and where each index is among those rows. */
const ROOM_BYTES: usize = 4 * MATRIX_BYTES + 4 * MAX_ORDER;

export function smallSchurRoomBytes(): i32 {
  return <i32>ROOM_BYTES;
}

/** Adds factor × row j of W to row i of A W. Returns how many nonzero rows there are now. */
function addToRow(n: i32, count: i32, i: i32, j: i32, factor: f64, room: usize): i32 {
  const stride = <usize>n * 8;
  const slot = room + 4 * MATRIX_BYTES + 4 * i;
  if (load<i32>(slot) < 0) {
    store<i32>(slot, count);
    clear(n, room + MATRIX_BYTES + count * stride);
    const copy = room + 2 * MATRIX_BYTES + count * stride;
    for (let k = 0; k < n; k++) put(copy, k, get(room + i * stride, k));
    count++;
  }
  const to = room + MATRIX_BYTES + load<i32>(slot) * stride;
  for (let k = 0; k < n; k++) put(to, k, get(to, k) + factor * get(room + j * stride, k));
  return count;
}

/** Writes the products of `row` with the rows from `first` up to itself. */
function pairRow(n: i32, first: i32, row: i32, rowStart: usize, entries: usize, out: usize, room: usize): void {
  const stride = <usize>n * 8;
  const end = entries + 16 * load<u32>(rowStart + 4 * row, 4);
  for (let i = 0; i < n; i++) store<i32>(room + 4 * MATRIX_BYTES + 4 * i, -1);
  let count = 0;
  for (let entry = entries + 16 * load<u32>(rowStart + 4 * row); entry < end; entry += 16) {
    const half = load<f64>(entry) / 2;
    count = addToRow(n, count, load<i32>(entry, 8), load<i32>(entry, 12), half, room);
    count = addToRow(n, count, load<i32>(entry, 12), load<i32>(entry, 8), half, room);
  }
  const right = room + MATRIX_BYTES;
  const left = right + MATRIX_BYTES;
  const whole = left + MATRIX_BYTES;
  let entry = entries + 16 * load<u32>(rowStart + 4 * first);
  // The product makes four entries in the time that the loop below takes for one.
  const isWhole = 4 * <i32>((end - entry) >> 4) > n * n;
  if (isWhole) productSmall(n, n, count, whole, stride, left, 8, stride, right, stride, 8, 1, 0);
  for (let other = first; other <= row; other++, out += 8) {
    let sum: f64 = 0;
    for (const last = entries + 16 * load<u32>(rowStart + 4 * other, 4); entry < last; entry += 16) {
      const i = load<i32>(entry, 8);
      const j = load<i32>(entry, 12);
      let product: f64 = 0;
      if (isWhole) product = get(whole, i * n + j);
      else for (let k = 0; k < count; k++) product += get(left, k * n + i) * get(right, k * n + j);
      sum += load<f64>(entry) * product;
    }
    store<f64>(out, sum);
  }
}

/** Task t takes `chunk` of the `count` blocks. */
export function smallSchurBlocks(
  task: i32,
  thread: i32,
  chunk: i32,
  count: i32,
  blocks: usize,
  rowStart: usize,
  entries: usize,
  scalings: usize,
  triangles: usize,
  room: usize,
): void {
  room += thread * ROOM_BYTES;
  for (let k = task * chunk; k < min(count, (task + 1) * chunk); k++) {
    const block = blocks + 16 * k;
    const n = load<i32>(block);
    const scaling = scalings + load<u32>(block, 4);
    productSmall(n, n, n, room, 8 * n, scaling, 8 * n, 8, scaling, 8, 8 * n, 1, 0);
    const first = load<i32>(block, 12);
    for (
      let row = first, out = triangles + load<u32>(block, 8);
      row < load<i32>(block, 28);
      out += 8 * (++row - first)
    ) {
      pairRow(n, first, row, rowStart, entries, out, room);
    }
  }
}
