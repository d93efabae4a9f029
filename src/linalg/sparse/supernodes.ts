// Groups the factor's columns into supernodes: runs of columns that are stored as one dense block, with the same rows.
import type { Elimination } from './elimination.js';
import { type IndexLists, ListsBuilder } from './lists.js';

/** Wide enough for products at full speed. kernels/linalg/sparse/factor.ts has room for this much. */
const MAX_WIDTH = 128;
/** The share of a supernode that may be zeros: more in a narrow one, where the work per column outweighs the flops. */
const NARROW = 8;
const NARROW_ZEROS = 0.3;
const WIDE_ZEROS = 0.1;
const NONE = -1;

export interface Supernodes {
  /** Supernode s has the columns first[s] ≤ j < first[s + 1]. */
  readonly first: Int32Array;
  /** Its rows, ascending. They begin with its own columns. */
  readonly rows: IndexLists;
  /** The supernode of each column. */
  readonly owner: Int32Array;
}

/** Takes the columns in turn. Each joins the open supernode if that is its child, and would gain few zeros. */
export function findSupernodes({ later }: Elimination): Supernodes {
  const n = later.start.length - 1;
  const first: number[] = [];
  const lists = new ListsBuilder();
  const owner = new Int32Array(n);
  // The open supernode's rows are the first `height` of `open`. Those that the next column would add follow them.
  const open = new Int32Array(n);
  const isOpen = new Uint8Array(n);
  let [height, end, width, zeros] = [0, 0, 0, 0];
  // Closed supernodes wait here with their rows until their parent's turn, which comes first for the latest.
  const waiting: Int32Array[] = [];
  const include = (index: Int32Array, from: number, to: number): void => {
    for (let e = from; e < to; e++) {
      if (isOpen[index[e]]) continue;
      isOpen[index[e]] = 1;
      open[end++] = index[e];
    }
  };
  const close = (): Int32Array => {
    const rows = open.slice(0, height).sort();
    lists.add(rows);
    for (let e = 0; e < end; e++) isOpen[open[e]] = 0;
    const below = rows.subarray(width);
    height = end = width = zeros = 0;
    return below;
  };
  const gather = (j: number, children: readonly Int32Array[]): void => {
    if (!isOpen[j]) open[end++] = j;
    isOpen[j] = 1;
    include(later.index, later.start[j], later.start[j + 1]);
    for (const rows of children) include(rows, 0, rows.length);
  };
  for (let j = 0; j < n; j++) {
    if (j > 0 && !isOpen[j]) waiting.push(close());
    const children: Int32Array[] = [];
    while (waiting.length > 0 && (waiting[waiting.length - 1][0] ?? NONE) <= j)
      children.push(waiting.pop() as Int32Array);
    gather(j, children);
    zeros += (end - height) * width;
    if (width === MAX_WIDTH || zeros > (width < NARROW ? NARROW_ZEROS : WIDE_ZEROS) * (width + 1) * end) {
      gather(j, [close(), ...children]);
    }
    if (width++ === 0) first.push(j);
    owner[j] = first.length - 1;
    height = end;
  }
  if (n > 0) close();
  return { first: Int32Array.from([...first, n]), rows: lists.finish(), owner };
}

/** The supernode that each one passes its rows on to, or −1. */
export function parentsOf({ first, rows, owner }: Supernodes): Int32Array {
  return first.slice(1).map((end, s) => {
    const below = rows.start[s] + end - first[s];
    return below < rows.start[s + 1] ? owner[rows.index[below]] : NONE;
  });
}
