// Cuppen's divide and conquer for the eigenpairs of a symmetric tridiagonal matrix (d, e) of order n. The eigenvalues
// replace d, in no order. The eigenvectors are the rows of q, which is padded to a multiple of 4 columns.
import { productBlock } from './product';
import { SCRATCH_BYTES } from './shared/panels';
import { clear, copyScaled, get, padded, put, rotate } from './shared/rows';
import { findRoot, refitWeight, writeVector } from './shared/secular';
import { diagonalize } from './tridiagonal';

// The halves of the columns in which a row has nonzeros. A deflated row has none that matter.
const DEFLATED = 0;
const LEFT = 1;
const RIGHT = 2;
const BOTH = 3;

/** Two solved halves and their coupling: the matrix qᵀ (diag(d) + z zᵀ) q. Its arrays follow it in its room. */
@unmanaged
class Join {
  order: i32;
  half: i32;
  d: usize;
  q: usize;
  stride: usize;
  z: usize;
  /** The rows that deflation leaves, by ascending d, and how many of them are zero on the right and on the left. */
  kept: usize;
  count: i32;
  leftOnly: i32;
  rightOnly: i32;
  sides: usize;
  /** The equation 1 + Σ weightⱼ² / (poleⱼ − λ) = 0, with its roots λᵢ = originᵢ + offsetᵢ. */
  poles: usize;
  weights: usize;
  origins: usize;
  offsets: usize;
  /** Copies of the kept rows. */
  taken: usize;
}

function index(list: usize, i: i32): i32 {
  return load<i32>(list + 4 * i);
}

function setIndex(list: usize, i: i32, value: i32): void {
  store<i32>(list + 4 * i, value);
}

/** The first row of a leaf. */
function cut(leaf: i32, leaves: i32, n: i32): i32 {
  return leaf === leaves ? n : ((n * leaf) / leaves) & ~3;
}

/** The bytes of room that a join needs for each of its rows. */
export function joinBytesPerRow(n: i32): i32 {
  return 8 * padded(n) + 128;
}

/** Shell's sort of the indices of d. */
function sortIndices(list: usize, n: i32, d: usize): void {
  for (let i = 0; i < n; i++) setIndex(list, i, i);
  for (let gap = n; gap > 1; ) {
    gap = max(1, (gap * 5) / 14);
    for (let i = gap; i < n; i++) {
      const held = index(list, i);
      let j = i;
      for (; j >= gap && get(d, index(list, j - gap)) > get(d, held); j -= gap) setIndex(list, j, index(list, j - gap));
      setIndex(list, j, held);
    }
  }
}

/** If the eigenvalues of two rows are close enough, rotates all of the first one's z into the second. */
function absorb(join: Join, previous: i32, i: i32, tolerance: f64): bool {
  const own = get(join.z, i);
  const other = get(join.z, previous);
  const square = own * own + other * other;
  const gap = get(join.d, i) - get(join.d, previous);
  if (abs(gap * own * other) > tolerance * square) return false;
  const length = sqrt(square);
  const sine = other / length;
  rotate(join.order, join.q + previous * join.stride, join.q + i * join.stride, own / length, sine);
  put(join.d, previous, get(join.d, previous) + gap * sine * sine);
  put(join.d, i, get(join.d, i) - gap * sine * sine);
  put(join.z, i, length);
  setIndex(join.sides, i, index(join.sides, i) | index(join.sides, previous));
  setIndex(join.sides, previous, DEFLATED);
  return true;
}

/** Sets aside the rows that are eigenvectors already: those with a negligible z, and those that `absorb` empties. */
function deflate(join: Join): void {
  let largest = f64.EPSILON;
  let weight: f64 = 0;
  for (let i = 0; i < join.order; i++) {
    largest = max(largest, abs(get(join.d, i)));
    weight += get(join.z, i) * get(join.z, i);
  }
  // The whole matrix has entries of size 1, so there is no call to resolve a block that is far smaller.
  const tolerance = 4 * f64.EPSILON * max(largest, weight);
  sortIndices(join.kept, join.order, join.d);
  let count = 0;
  for (let at = 0; at < join.order; at++) {
    const i = index(join.kept, at);
    const negligible = abs(get(join.z, i)) * sqrt(weight) <= tolerance;
    setIndex(join.sides, i, negligible ? DEFLATED : i < join.half ? LEFT : RIGHT);
    if (negligible) continue;
    if (count > 0 && absorb(join, index(join.kept, count - 1), i, tolerance)) count--;
    setIndex(join.kept, count++, i);
  }
  join.count = count;
}

/** Sets up, in `room`, the join of the two halves of `span` leaves from `first` on. Returns its number of roots. */
export function beginJoin(room: usize, n: i32, leaves: i32, first: i32, span: i32, d: usize, e: usize, q: usize): i32 {
  const join = changetype<Join>(room);
  const from = cut(first, leaves, n);
  const order = cut(first + span, leaves, n) - from;
  const half = cut(first + span / 2, leaves, n) - from;
  join.order = order;
  join.half = half;
  join.stride = 8 * padded(n);
  join.d = d + 8 * from;
  join.q = q + from * (join.stride + 8);
  join.z = room + 64;
  join.poles = join.z + 8 * order;
  join.weights = join.poles + 8 * order;
  join.origins = join.weights + 8 * order;
  join.offsets = join.origins + 8 * order;
  join.kept = join.offsets + 8 * order;
  join.sides = join.kept + 4 * order;
  join.taken = join.sides + 4 * order;
  const coupling = get(e, from + half - 1);
  const root = sqrt(abs(coupling));
  for (let i = 0; i < order; i++) {
    const row = join.q + i * join.stride;
    put(join.z, i, i < half ? root * get(row, half - 1) : copysign(root, coupling) * get(row, half));
  }
  deflate(join);
  for (let j = 0; j < join.count; j++) {
    put(join.poles, j, get(join.d, index(join.kept, j)));
    put(join.weights, j, get(join.z, index(join.kept, j)));
  }
  return join.count;
}

export function joinRoots(task: i32, _thread: i32, tasks: i32, room: usize): void {
  const join = changetype<Join>(room);
  for (let i = (join.count * task) / tasks; i < (join.count * (task + 1)) / tasks; i++) {
    findRoot(i, join.count, join.poles, join.weights, join.origins, join.offsets);
  }
}

export function joinWeights(task: i32, _thread: i32, tasks: i32, room: usize): void {
  const join = changetype<Join>(room);
  for (let j = (join.count * task) / tasks; j < (join.count * (task + 1)) / tasks; j++) {
    refitWeight(j, join.count, join.poles, join.weights, join.origins, join.offsets);
    put(join.z, index(join.kept, j), get(join.weights, j));
  }
}

/** Copies out the kept rows of one side, from place `at` on. Returns the next place. */
function takeSide(join: Join, side: i32, at: i32): i32 {
  const skipped = side === RIGHT ? join.half : 0;
  const length = (side === LEFT ? join.half : join.order) - skipped;
  for (let i = 0; i < join.order; i++) {
    if (index(join.sides, i) !== side) continue;
    put(join.poles, at, get(join.d, i));
    put(join.weights, at, get(join.z, i));
    copyScaled(length, join.taken + 8 * (join.order * at++ + skipped), 1, join.q + i * join.stride + 8 * skipped);
  }
  return at;
}

/**
 * Copies the kept rows out, grouped by side so that each half of the columns can skip those that are zero there, and
 * moves the deflated eigenpairs behind the places that the new ones will take.
 */
export function groupJoin(room: usize): void {
  const join = changetype<Join>(room);
  join.leftOnly = takeSide(join, LEFT, 0);
  const right = takeSide(join, BOTH, join.leftOnly);
  join.rightOnly = takeSide(join, RIGHT, right) - right;
  for (let i = 0, vacant = join.count; i < join.count; i++) {
    if (index(join.sides, i) !== DEFLATED) continue;
    while (index(join.sides, vacant) === DEFLATED) vacant++;
    copyScaled(join.order, join.q + vacant * join.stride, 1, join.q + i * join.stride);
    put(join.d, vacant++, get(join.d, i));
  }
}

/** One half of the columns of `rows` new eigenvectors, from their coefficients in `batch`. */
function combineRows(join: Join, scratch: usize, first: i32, rows: i32, batch: usize, side: i32): void {
  const skipped = side === LEFT ? 0 : join.leftOnly;
  const inner = join.count - (side === LEFT ? join.rightOnly : join.leftOnly);
  const col = side === LEFT ? 0 : join.half;
  const cols = side === LEFT ? join.half : join.order - join.half;
  const blocks = (cols + 255) / 256;
  const width = padded((cols + blocks - 1) / blocks);
  for (let block = 0; block * width < cols; block++) {
    // biome-ignore format: one line an operand
    productBlock(
      block, 0, 0, scratch, 1, width, rows, cols, inner,
      join.q + first * join.stride + 8 * col, join.stride,
      batch + 8 * skipped, 8 * join.count, 8,
      join.taken + 8 * (skipped * join.order + col), 8 * join.order, 8,
      1, 0, 0,
    );
  }
}

/** Writes `chunk` eigenpairs of a grouped join, from `start` on. Each thread's batch holds that many rows. */
export function joinVectors(
  task: i32,
  thread: i32,
  start: i32,
  chunk: i32,
  room: usize,
  scratch: usize,
  batches: usize,
  batchBytes: usize,
): void {
  const join = changetype<Join>(room);
  const first = start + task * chunk;
  const rows = min(chunk, join.count - first);
  const batch = batches + thread * batchBytes;
  for (let i = 0; i < rows; i++) {
    const origin = get(join.origins, first + i);
    const offset = get(join.offsets, first + i);
    writeVector(join.count, batch + 8 * join.count * i, join.poles, join.weights, origin, offset);
    put(join.d, first + i, origin + offset);
  }
  combineRows(join, scratch + thread * SCRATCH_BYTES, first, rows, batch, LEFT);
  combineRows(join, scratch + thread * SCRATCH_BYTES, first, rows, batch, RIGHT);
}

/** Tears the rows `from` to `to` from their neighbours, and solves them alone. */
function solveLeaf(n: i32, from: i32, to: i32, d: usize, e: usize, q: usize): void {
  const stride: usize = 8 * padded(n);
  for (let i = from; i < to; i++) {
    clear(padded(n), q + i * stride);
    put(q + i * stride, i, 1);
  }
  if (from > 0) put(d, from, get(d, from) - abs(get(e, from - 1)));
  if (to < n) put(d, to - 1, get(d, to - 1) - abs(get(e, to - 1)));
  diagonalize(to - from, d + 8 * from, e + 8 * from, q + from * (stride + 8), to - from, stride);
}

/** Solves `size` leaves and joins them. Both that and `leaves` are powers of two. */
export function solveSubtree(
  task: i32,
  thread: i32,
  size: i32,
  n: i32,
  leaves: i32,
  d: usize,
  e: usize,
  q: usize,
  room: usize,
  scratch: usize,
  batches: usize,
  batchBytes: usize,
): void {
  const start = task * size;
  const chunk = <i32>(batchBytes / (8 * n));
  room += cut(start, leaves, n) * joinBytesPerRow(n);
  for (let end = start + 1; end <= start + size; end++) {
    solveLeaf(n, cut(end - 1, leaves, n), cut(end, leaves, n), d, e, q);
    for (let span = 2; span <= size && end % span === 0; span *= 2) {
      const count = beginJoin(room, n, leaves, end - span, span, d, e, q);
      joinRoots(0, 0, 1, room);
      joinWeights(0, 0, 1, room);
      groupJoin(room);
      for (let part = 0; part * chunk < count; part++)
        joinVectors(part, thread, 0, chunk, room, scratch, batches, batchBytes);
    }
  }
}
