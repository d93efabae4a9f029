// Takes the eigenvectors of the tridiagonal form back through the reflectors that householder.ts left in a. Rows stay
// packed throughout. A block V of reflectors turns z into z − Vᵀp, where (I + V Vᵀ below its diagonal) p = V z.
import { addTile, addTwoTiles, packPanel, SCRATCH_BYTES, TILE_OFFSET, unpackPanel } from './shared/panels';
import { clear, copyScaled, get, padded, put, rankOf } from './shared/rows';
import { panelOf, solvePanel } from './shared/triangle';

/** Panels of eigenvectors that meet each panel of reflectors while it is in the cache. */
const GROUP = 4;

/** A packed block holds V by reflectors, V by columns, and the triangle. This is the size of each of the first two. */
function sideBytes(block: i32, width: i32): usize {
  return 8 * width * width * (block + 1);
}

/** Where a packed block starts; one past the last, the bytes that they all take. */
export function reflectorOffset(block: i32, width: i32): f64 {
  return <f64>(8 * width * width) * <f64>(block * (block + 2));
}

/** Packs the reflectors in `width` rows of a, a multiple of 4. The longest go first. */
export function packReflectors(task: i32, _thread: i32, width: i32, n: i32, a: usize, packed: usize): void {
  const block = (n - 1) / width - task;
  const from = block * width;
  const count = min(width, n - from);
  const length = from + count;
  const stride: usize = 8 * n;
  const panelBytes: usize = 32 * (from + width);
  const byReflectors = packed + <usize>reflectorOffset(block, width);
  const byColumns = byReflectors + sideBytes(block, width);
  const triangle = byColumns + sideBytes(block, width);
  for (let i = from; i < length; i++) clear(length - i, a + i * stride + 8 * i);
  a += from * stride;
  for (let j = 0; j < length; j += 4) packPanel(byColumns + 8 * j * width, a + 8 * j, length - j, count, 8, stride);
  for (let i = 0; i < count; i += 4) {
    const panel = byReflectors + (i / 4) * panelBytes;
    const rows = panelOf(triangle, i);
    packPanel(panel, a + i * stride, count - i, min(length, from + i + 4), stride, 8);
    for (let j = 0; j <= i; j += 4) {
      addTile(min(length, from + j + 4), byReflectors + (j / 4) * panelBytes, panel, rows + 32 * j, 32, 1, true);
    }
    for (let k = 0; k < 16; k += 5) put(rows + 32 * i, k, 1);
  }
}

/** `addTile` with one panel a, for `panels` panels b and blocks c, which lie `bGap` and `cGap` apart. */
function addTiles(
  panels: i32,
  depth: i32,
  a: usize,
  b: usize,
  bGap: usize,
  c: usize,
  cGap: usize,
  alpha: f64,
  fresh: bool,
  room: usize,
): void {
  for (; panels >= 2; panels -= 2, b += 2 * bGap, c += 2 * cGap)
    addTwoTiles(depth, a, b, bGap, c, cGap, 32, alpha, fresh, room);
  if (panels > 0) addTile(depth, a, b, c, 32, alpha, fresh);
}

/** Applies one block to `panels` panels from `z` on. */
function reflect(block: i32, width: i32, n: i32, packed: usize, z: usize, panels: i32, scratch: usize): void {
  const from = block * width;
  const count = min(width, n - from);
  const length = from + count;
  const zGap: usize = 32 * padded(n);
  const p = scratch;
  const pGap: usize = 32 * width;
  const room = scratch + TILE_OFFSET;
  const byReflectors = packed + <usize>reflectorOffset(block, width);
  const byColumns = byReflectors + sideBytes(block, width);
  for (let i = 0; i < count; i += 4) {
    const panel = byReflectors + 8 * i * (from + width);
    addTiles(panels, min(length, from + i + 4), panel, z, zGap, p + 32 * i, pGap, 1, true, room);
  }
  for (let k = 0; k < panels; k++) solvePanel(count, byColumns + sideBytes(block, width), p + k * pGap);
  for (let j = 0; j < length; j += 4) {
    const skipped = max(0, j - from);
    const panel = byColumns + 8 * j * width + 32 * skipped;
    addTiles(panels, count - skipped, panel, p + 32 * skipped, pGap, z + 32 * j, zGap, -1, false, room);
  }
}

/**
 * Finishes `chunk` of the eigenpairs (d, q) of the tridiagonal form, a multiple of 4, and writes them to their places
 * in `values` and `out`, by ascending eigenvalue. q is square, padded to whole panels, and is spoiled. Task 0 starts
 * at the pair `start`.
 */
export function finishEigenpairs(
  task: i32,
  thread: i32,
  start: i32,
  chunk: i32,
  width: i32,
  n: i32,
  packed: usize,
  d: usize,
  q: usize,
  scale: f64,
  values: usize,
  out: usize,
  scratch: usize,
): void {
  const stride: usize = 8 * padded(n);
  const first = start + task * chunk;
  const end = min(n, first + chunk);
  scratch += thread * SCRATCH_BYTES;
  for (let i = first; i < end; i += 4) {
    packPanel(scratch, q + i * stride, end - i, padded(n), stride, 8);
    copyScaled(4 * padded(n), q + i * stride, 1, scratch);
  }
  for (let block = 0; block * width < n; block++) {
    for (let i = first; i < end; i += 4 * GROUP) {
      reflect(block, width, n, packed, q + i * stride, min(GROUP, (end - i + 3) / 4), scratch);
    }
  }
  for (let i = first; i < end; i++) {
    const rank = rankOf(i, n, d);
    put(values, rank, scale * get(d, i));
    unpackPanel(q + (i & ~3) * stride + 8 * (i & 3), out + 8 * n * rank, 1, n, 0, 8);
  }
}
