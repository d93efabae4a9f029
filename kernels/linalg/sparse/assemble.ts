// Adds small dense matrices to a sparse one, in the storage of its supernodal factor. Lists come as `start` and `index`.
import { get } from '../shared/rows';
import { addAt, blockOf, firstOf, heightOf, item, OWNER, POSITION, rowsOf, search, table } from './shared/layout';

/** Writes (column, place in the list) for each of the list's nodes, by ascending column. */
function sortByColumn(layout: usize, count: i32, index: usize, sorted: usize): void {
  const position = table(layout, POSITION);
  for (let e = 0; e < count; e++) {
    const column = item(position, item(index, e));
    let at = sorted + 8 * e;
    for (; at > sorted && load<i32>(at - 8) > column; at -= 8) store<i64>(at, load<i64>(at - 8));
    store<i32>(at, column);
    store<i32>(at, e, 4);
  }
}

/** Adds weight × the outer product of `values`, or the packed triangle `values`. What is off the pattern must be zero. */
function addAmong(
  layout: usize,
  count: i32,
  index: usize,
  values: usize,
  weight: f64,
  isTriangle: bool,
  sorted: usize,
): void {
  sortByColumn(layout, count, index, sorted);
  for (let from = 0, to = 0; from < count; from = to) {
    const s = item(table(layout, OWNER), item(sorted, 2 * from));
    const first = firstOf(layout, s);
    const end = firstOf(layout, s + 1);
    while (to < count && item(sorted, 2 * to) < end) to++;
    const rows = rowsOf(layout, s);
    const height = heightOf(layout, s);
    for (let p = from, next = end - first; p < count; p++) {
      const column = item(sorted, 2 * p);
      let place = column - first;
      if (p >= to) {
        place = search(rows, next, height, column);
        if (place === height || item(rows, place) !== column) continue;
        next = place + 1;
      }
      const row = blockOf(layout, s) + 8 * (<usize>place * (end - first) - first);
      const e = <usize>item(sorted, 2 * p + 1);
      const last = sorted + 8 * min(to, p + 1);
      if (isTriangle) {
        for (let at = sorted + 8 * from; at < last; at += 8) {
          const f = <usize>load<i32>(at, 4);
          const high = max(e, f);
          addAt(row + 8 * load<i32>(at), load<f64>(values + 4 * high * (high + 1) + 8 * min(e, f)));
        }
      } else {
        const scaled = weight * load<f64>(values + 8 * e);
        for (let at = sorted + 8 * from; at < last; at += 8) {
          addAt(row + 8 * load<i32>(at), scaled * get(values, load<i32>(at, 4)));
        }
      }
    }
  }
}

/** Adds weight × aaᵀ for each of `count` vectors a that has at most `longest` entries. */
export function addSparseOuterProducts(
  layout: usize,
  count: i32,
  start: usize,
  index: usize,
  value: usize,
  weight: usize,
  longest: i32,
  room: usize,
): void {
  for (let k = 0; k < count; k++) {
    const first = item(start, k);
    const length = item(start, k + 1) - first;
    if (length <= longest) addAmong(layout, length, index + 4 * first, value + 8 * first, get(weight, k), false, room);
  }
}

/** Adds a packed lower triangle among the nodes of each list. The triangles lie end to end. */
export function addSparseTriangles(
  layout: usize,
  count: i32,
  start: usize,
  index: usize,
  values: usize,
  room: usize,
): void {
  for (let k = 0; k < count; k++) {
    const length = item(start, k + 1) - item(start, k);
    addAmong(layout, length, index + 4 * item(start, k), values, 1, true, room);
    values += 4 * <usize>length * (length + 1);
  }
}

/** Adds factor × a vector to the row and the column `own`. Returns whether any of the vector's nodes comes later. */
export function addSparseRow(layout: usize, own: i32, count: i32, index: usize, value: usize, factor: f64): bool {
  let isEarly = false;
  for (let e = 0; e < count; e++) {
    const other = item(table(layout, POSITION), item(index, e));
    if (other > own) isEarly = true;
    const column = min(own, other);
    const s = item(table(layout, OWNER), column);
    const first = firstOf(layout, s);
    const place = <usize>search(rowsOf(layout, s), 0, heightOf(layout, s), max(own, other));
    addAt(blockOf(layout, s) + 8 * (place * (firstOf(layout, s + 1) - first) + column - first), factor * get(value, e));
  }
  return isEarly;
}
