// L S Lᵀ for a diagonal S of given signs, left-looking by supernodes. Each thread has `roomBytes` of `room`.
import { productBlock } from '../product';
import { addProduct } from '../shared/engine';
import { get, put } from '../shared/rows';
import { solveColumns, substituteForward } from '../triangular';
import {
  addAt,
  blockOf,
  firstOf,
  heightOf,
  item,
  PIVOT,
  rowsOf,
  SIGN,
  search,
  table,
  UPDATE_ROW,
  UPDATE_SOURCE,
  UPDATE_START,
  widthOf,
} from './shared/layout';

const MAX_WIDTH = 128;
/** A large update is formed this many rows at a time. */
const CHUNK = 256;
/** A thread's room: the update's right operand, a chunk of it, the offsets of its columns, and those of all rows. */
const CHUNK_OFFSET: usize = 8 * MAX_WIDTH * MAX_WIDTH;
const COLUMNS_OFFSET: usize = CHUNK_OFFSET + 8 * CHUNK * MAX_WIDTH;
const ROWS_OFFSET: usize = COLUMNS_OFFSET + 4 * MAX_WIDTH;
/** An update with fewer columns, or from a narrower supernode, does not repay the packing of a dense product. */
const PACKED_SIZE = 16;

export function supernodeRoomBytes(n: i32): i32 {
  return (<i32>ROWS_OFFSET + 4 * n + 63) & ~63;
}

function subtractPair(row: usize, columns: usize, left: i32, pair: v128): void {
  addAt(row + item(columns, 0), -f64x2.extract_lane(pair, 0));
  if (left > 1) addAt(row + item(columns, 1), -f64x2.extract_lane(pair, 1));
}

/** Subtracts `count` rows of a, times the right operand in `room`, from the rows of the target that `rows` names. */
function subtractSmall(count: i32, cols: i32, width: i32, a: usize, rows: usize, room: usize): void {
  const stride = <usize>width * 8;
  const step = <usize>((cols + 3) & ~3) * 8;
  for (let i = 0; i < count; i += 2, a += 2 * stride) {
    const both = i + 1 < count;
    const below: usize = both ? stride : 0;
    const upper = <usize>load<u32>(room + ROWS_OFFSET + 4 * item(rows, i));
    const lower = <usize>load<u32>(room + ROWS_OFFSET + 4 * item(rows, i + <i32>both));
    for (let j = 0; j < cols; j += 4) {
      let s00 = f64x2.splat(0);
      let s01 = s00;
      let s10 = s00;
      let s11 = s00;
      for (let x = a, y = room + 8 * j; x < a + stride; x += 8, y += step) {
        const left = v128.load(y);
        const right = v128.load(y, 16);
        let factor = v128.load64_splat(x);
        s00 = addProduct<f64>(s00, factor, left);
        s01 = addProduct<f64>(s01, factor, right);
        factor = v128.load64_splat(x + below);
        s10 = addProduct<f64>(s10, factor, left);
        s11 = addProduct<f64>(s11, factor, right);
      }
      const columns = room + COLUMNS_OFFSET + 4 * j;
      subtractPair(upper, columns, cols - j, s00);
      if (both) subtractPair(lower, columns, cols - j, s10);
      if (cols - j <= 2) break;
      subtractPair(upper, columns + 8, cols - j - 2, s01);
      if (both) subtractPair(lower, columns + 8, cols - j - 2, s11);
    }
  }
}

/** The same, through the dense product. */
function subtractLarge(
  thread: i32,
  scratch: usize,
  count: i32,
  cols: i32,
  width: i32,
  a: usize,
  rows: usize,
  room: usize,
): void {
  const padded = (cols + 3) & ~3;
  const columns = room + COLUMNS_OFFSET;
  const isUnbroken = item(columns, cols - 1) - item(columns, 0) === 8 * (cols - 1);
  for (let from = 0; from < count; from += CHUNK) {
    const height = min(CHUNK, count - from);
    let chunk = room + CHUNK_OFFSET;
    // biome-ignore format: one line an operand
    productBlock(
      0, thread, 0, scratch, 1, padded, height, padded, width,
      chunk, 8 * padded,
      a + 8 * <usize>from * width, 8 * width, 8,
      room, 8 * padded, 8,
      1, 0, 0,
    );
    for (let i = from; i < from + height; i++, chunk += 8 * padded) {
      const row = <usize>load<u32>(room + ROWS_OFFSET + 4 * item(rows, i));
      let j = 0;
      for (let at = row + item(columns, 0); isUnbroken && j + 1 < cols; j += 2, at += 16) {
        v128.store(at, f64x2.sub(v128.load(at), v128.load(chunk + 8 * j)));
      }
      for (; j < cols; j++) addAt(row + item(columns, j), -get(chunk, j));
    }
  }
}

/** Subtracts all that earlier supernodes owe to the rows `top` to `bottom` of supernode s. */
function updateRows(thread: i32, scratch: usize, layout: usize, s: i32, top: i32, bottom: i32, room: usize): void {
  const first = firstOf(layout, s);
  const end = firstOf(layout, s + 1);
  const ownRows = rowsOf(layout, s);
  const block = blockOf(layout, s);
  for (let i = top; i < bottom; i++) {
    store<u32>(room + ROWS_OFFSET + 4 * item(ownRows, i), <u32>(block + 8 * <usize>i * (end - first)));
  }
  const starts = table(layout, UPDATE_START);
  for (let u = item(starts, s); u < item(starts, s + 1); u++) {
    const source = item(table(layout, UPDATE_SOURCE), u);
    const rows = rowsOf(layout, source);
    const height = heightOf(layout, source);
    const width = widthOf(layout, source);
    const p = item(table(layout, UPDATE_ROW), u);
    const from = search(rows, p, height, item(ownRows, top));
    const to = bottom === heightOf(layout, s) ? height : search(rows, from, height, item(ownRows, bottom));
    if (from === to) continue;
    const cols = search(rows, p, height, end) - p;
    const padded = (cols + 3) & ~3;
    const signs = table(layout, SIGN) + 8 * firstOf(layout, source);
    const values = blockOf(layout, source);
    for (let j = 0; j < cols; j++) {
      store<i32>(room + COLUMNS_OFFSET + 4 * j, 8 * (item(rows, p + j) - first));
      const row = values + 8 * <usize>(p + j) * width;
      for (let k = 0; k < width; k++) put(room, k * padded + j, get(row, k) * get(signs, k));
    }
    for (let j = cols; j < padded; j++) for (let k = 0; k < width; k++) put(room, k * padded + j, 0);
    const a = values + 8 * <usize>from * width;
    if (min(width, cols) < PACKED_SIZE) subtractSmall(to - from, cols, width, a, rows + 4 * from, room);
    else subtractLarge(thread, scratch, to - from, cols, width, a, rows + 4 * from, room);
  }
}

/**
 * Factors the square on the diagonal of supernode s. A pivot that is not above `floor` times its size is recorded as 0
 * and made infinite, which leaves its row and column out of the rest.
 */
export function factorCorner(layout: usize, s: i32, floor: f64): void {
  const width = widthOf(layout, s);
  const block = blockOf(layout, s);
  const signs = table(layout, SIGN) + 8 * firstOf(layout, s);
  const pivots = table(layout, PIVOT) + 8 * firstOf(layout, s);
  for (let i = 0, row = block; i < width; i++, row += 8 * width) {
    substituteForward(i, block, 8 * width, row);
    let pivot = get(row, i);
    for (let k = 0; k < i; k++) {
      const entry = get(row, k) * get(signs, k);
      pivot -= entry * get(row, k);
      put(row, k, entry);
    }
    pivot *= get(signs, i);
    const isSound = pivot > floor * get(pivots, i) && pivot <= f64.MAX_VALUE;
    put(row, i, isSound ? sqrt(pivot) : f64.POSITIVE_INFINITY);
    put(pivots, i, isSound ? pivot / get(pivots, i) : 0);
  }
}

function finishRows(thread: i32, scratch: usize, layout: usize, s: i32, top: i32, bottom: i32): void {
  const width = widthOf(layout, s);
  const block = blockOf(layout, s);
  const stride = <usize>width * 8;
  const rows = block + top * stride;
  solveColumns(0, thread, scratch, bottom - top, width, bottom - top, block, stride, 8, rows, 8, stride);
  const signs = table(layout, SIGN) + 8 * firstOf(layout, s);
  for (let k = 0; k < width; k++) {
    if (get(signs, k) > 0) continue;
    for (let i = top, at = rows + 8 * k; i < bottom; i++, at += stride) store<f64>(at, -load<f64>(at));
  }
}

function factorSupernode(thread: i32, scratch: usize, layout: usize, s: i32, floor: f64, room: usize): void {
  const height = heightOf(layout, s);
  updateRows(thread, scratch, layout, s, 0, height, room);
  factorCorner(layout, s, floor);
  if (height > widthOf(layout, s)) finishRows(thread, scratch, layout, s, widthOf(layout, s), height);
}

/** Task t factors the supernodes from runs[2t] up to runs[2t + 1]. */
export function factorSupernodes(
  task: i32,
  thread: i32,
  scratch: usize,
  layout: usize,
  runs: usize,
  floor: f64,
  room: usize,
  roomBytes: usize,
): void {
  for (let s = item(runs, 2 * task); s < item(runs, 2 * task + 1); s++) {
    factorSupernode(thread, scratch, layout, s, floor, room + thread * roomBytes);
  }
}

/** For threads that share one supernode: this, then `factorCorner`, then `finishBand`. A band has `chunk` rows. */
export function updateBand(
  task: i32,
  thread: i32,
  scratch: usize,
  layout: usize,
  s: i32,
  first: i32,
  chunk: i32,
  room: usize,
  roomBytes: usize,
): void {
  const top = first + task * chunk;
  updateRows(thread, scratch, layout, s, top, min(top + chunk, heightOf(layout, s)), room + thread * roomBytes);
}

export function finishBand(task: i32, thread: i32, scratch: usize, layout: usize, s: i32, chunk: i32): void {
  const top = widthOf(layout, s) + task * chunk;
  finishRows(thread, scratch, layout, s, top, min(top + chunk, heightOf(layout, s)));
}
