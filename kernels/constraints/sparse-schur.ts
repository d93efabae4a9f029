// One PSD block's part of the Schur matrix, M[i, j] = A[i] • W A[j] W, from the nonzeros.
//
// Rows are sorted, heaviest first, and each is paired with itself and the rows after it. A row's matrix is split as
// H + Hᵀ, where H has few nonzero rows: its lines. With t = h W for the line h at index k, and w the k-th row of W,
// W A W is the sum over the lines of wᵀt + tᵀw.
//
// `plan` points to these tables, as 32-bit addresses:
//   0 constraint of each row    1 start of each row's entries    2 entries' (row, column)    3 entries' packed position
//   4 entries' weight: the value, doubled off the diagonal       5 start of each row's lines
//   6 each line's index         7 start of each line's terms     8 terms' column             9 terms' value
//   10 whether a row forms all of W A W, or only the entries asked for
import { combine } from '../linalg/vector';

function table(plan: usize, index: i32): usize {
  return load<u32>(plan + 4 * index);
}

function item(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * index);
}

/** `rowAt` and `columnOf` are the tables of a `Clique`. */
function addToSchur(rowAt: usize, columnOf: usize, i: i32, j: i32, value: f64): void {
  const at = <usize>load<u32>(rowAt + 4 * max(i, j)) + 8 * item(columnOf, min(i, j));
  store<f64>(at, load<f64>(at) + value);
}

/** t = h W */
function lineTimesW(plan: usize, line: i32, n: i32, w: usize, t: usize): void {
  const first = item(table(plan, 7), line);
  for (let e = first, end = item(table(plan, 7), line + 1); e < end; e++) {
    const source = w + 8 * <usize>item(table(plan, 8), e) * n;
    combine(n, t, e === first ? 0 : 1, e === first ? source : t, load<f64>(table(plan, 9) + 8 * e), source);
  }
}

/** Pairs `row` with the rows from it on, given the packed lower triangle of its W A W. */
export function gatherSchurRow(plan: usize, row: i32, rows: i32, product: usize, rowAt: usize, columnOf: usize): void {
  const constraints = table(plan, 0);
  const start = table(plan, 1);
  const positions = table(plan, 3);
  const weights = table(plan, 4);
  for (let other = row; other < rows; other++) {
    const end = item(start, other + 1);
    let e = item(start, other);
    let even: f64 = 0;
    let odd: f64 = 0;
    for (; e + 1 < end; e += 2) {
      even += load<f64>(weights + 8 * e) * load<f64>(product + 8 * load<u32>(positions + 4 * e));
      odd += load<f64>(weights + 8 * e, 8) * load<f64>(product + 8 * load<u32>(positions + 4 * e, 4));
    }
    if (e < end) even += load<f64>(weights + 8 * e) * load<f64>(product + 8 * load<u32>(positions + 4 * e));
    addToSchur(rowAt, columnOf, item(constraints, row), item(constraints, other), even + odd);
  }
}

/** Adds wᵀt + tᵀw to a packed lower triangle. */
function addRankTwo(n: i32, product: usize, w: usize, t: usize): void {
  for (let i = 0; i < n; i++, product += 8 * i) {
    const wi = load<f64>(w + 8 * i);
    const ti = load<f64>(t + 8 * i);
    const wSplat = f64x2.splat(wi);
    const tSplat = f64x2.splat(ti);
    let at: usize = 0;
    for (; at < <usize>i * 8; at += 16) {
      const term = f64x2.add(f64x2.mul(wSplat, v128.load(t + at)), f64x2.mul(tSplat, v128.load(w + at)));
      v128.store(product + at, f64x2.add(v128.load(product + at), term));
    }
    if (at === <usize>i * 8) store<f64>(product + at, load<f64>(product + at) + 2 * wi * ti);
  }
}

function rowByWholeProduct(
  plan: usize,
  row: i32,
  rows: i32,
  n: i32,
  w: usize,
  room: usize,
  rowAt: usize,
  columnOf: usize,
): void {
  const product = room + 8 * n;
  memory.fill(product, 0, 4 * <usize>n * (n + 1));
  for (let line = item(table(plan, 5), row), end = item(table(plan, 5), row + 1); line < end; line++) {
    lineTimesW(plan, line, n, w, room);
    addRankTwo(n, product, w + 8 * <usize>item(table(plan, 6), line) * n, room);
  }
  gatherSchurRow(plan, row, rows, product, rowAt, columnOf);
}

function rowByEntries(
  plan: usize,
  row: i32,
  rows: i32,
  n: i32,
  w: usize,
  room: usize,
  rowAt: usize,
  columnOf: usize,
): void {
  // pairs[i] holds (w[i], t[i]) for each line in turn.
  const pairs = room + 8 * n;
  const firstLine = item(table(plan, 5), row);
  const stride = <usize>(item(table(plan, 5), row + 1) - firstLine) * 16;
  for (let at: usize = 0, line = firstLine; at < stride; at += 16, line++) {
    lineTimesW(plan, line, n, w, room);
    const source = w + 8 * <usize>item(table(plan, 6), line) * n;
    for (let i = 0; i < n; i++) {
      store<f64>(pairs + i * stride + at, load<f64>(source + 8 * i));
      store<f64>(pairs + i * stride + at, load<f64>(room + 8 * i), 8);
    }
  }
  const constraints = table(plan, 0);
  const start = table(plan, 1);
  const places = table(plan, 2);
  const weights = table(plan, 4);
  for (let other = row; other < rows; other++) {
    let sum = f64x2.splat(0);
    for (let e = item(start, other), end = item(start, other + 1); e < end; e++) {
      const left = pairs + load<u32>(places + 8 * e) * stride;
      const right = pairs + load<u32>(places + 8 * e, 4) * stride;
      let entry = f64x2.splat(0);
      for (let at: usize = 0; at < stride; at += 16) {
        const pair = v128.load(right + at);
        entry = f64x2.add(entry, f64x2.mul(v128.load(left + at), v128.shuffle<f64>(pair, pair, 1, 0)));
      }
      sum = f64x2.add(sum, f64x2.mul(entry, v128.load64_splat(weights + 8 * e)));
    }
    addToSchur(
      rowAt,
      columnOf,
      item(constraints, row),
      item(constraints, other),
      f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1),
    );
  }
}

/** Task t takes every `tasks`-th row from `first` on. Each thread has `roomBytes` of `room`. */
export function sparseSchurRows(
  task: i32,
  thread: i32,
  tasks: i32,
  plan: usize,
  first: i32,
  rows: i32,
  n: i32,
  w: usize,
  room: usize,
  roomBytes: usize,
  rowAt: usize,
  columnOf: usize,
): void {
  room += thread * roomBytes;
  for (let row = first + task; row < rows; row += tasks) {
    if (item(table(plan, 10), row)) rowByWholeProduct(plan, row, rows, n, w, room, rowAt, columnOf);
    else rowByEntries(plan, row, rows, n, w, room, rowAt, columnOf);
  }
}
