// One triangle of B Bᵀ, from B in panels. A task owns a square patch of the result, so the sums have a fixed order.
import { addTo, lanes, loadWidened, panelAt, SLOT, tile } from './dense/tile';

/** The side of a patch. */
const PATCH = 64;
/** The terms summed before a flush to f64. A panel's share of them stays in the first-level cache. */
const RUN = 384;
const PATCH_BYTES: usize = 8 * PATCH * PATCH;

export function denseGramPatch(): i32 {
  return PATCH;
}

/** The scratch that one thread needs. */
export function denseGramBytes(): i32 {
  return <i32>(PATCH_BYTES + 4 * SLOT);
}

function addPair(sums: usize, pair: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), pair));
}

function flush<T>(sums: usize, slots: usize): void {
  for (let r = 0; r < 4; r++, sums += 8 * PATCH, slots += SLOT) {
    if (sizeof<T>() === 4) {
      addPair(sums, loadWidened(slots));
      addPair(sums + 16, loadWidened(slots + 8));
      addPair(sums + 32, loadWidened(slots + 16));
      addPair(sums + 48, loadWidened(slots + 24));
    } else {
      addPair(sums, v128.load(slots));
      addPair(sums + 16, v128.load(slots, 16));
    }
  }
}

function sumPatch<T>(
  sums: usize,
  table: usize,
  top: i32,
  bottom: i32,
  left: i32,
  right: i32,
  from: i32,
  to: i32,
): void {
  const slots = sums + PATCH_BYTES;
  for (let k = from; k < to; k += RUN) {
    const count = min(RUN, to - k);
    for (let j = left; j < right; j += lanes<T>()) {
      const columns = panelAt(table, j / lanes<T>()) + SLOT * k;
      for (let i = max(top, j); i < bottom; i += 4) {
        const rows = panelAt(table, i / lanes<T>()) + SLOT * k + sizeof<T>() * (i % lanes<T>());
        inline.always(tile<T>(slots, count, rows, SLOT, columns));
        flush<T>(sums + 8 * (PATCH * (i - top) + j - left), slots);
      }
    }
  }
}

/**
 * Adds the terms from ≤ k < to of B Bᵀ to the lower triangle of the m × m `gram`, within the rows from `top` to
 * `bottom` and the columns from `left` to `right`. Those start at whole panels. There is one task a patch.
 */
export function denseGram(
  task: i32,
  thread: i32,
  bytes: i32,
  table: usize,
  units: usize,
  gram: usize,
  m: i32,
  top: i32,
  bottom: i32,
  left: i32,
  right: i32,
  from: i32,
  to: i32,
  scratch: usize,
): void {
  const across = (right - left + PATCH - 1) / PATCH;
  top += PATCH * (task / across);
  left += PATCH * (task % across);
  bottom = min(bottom, top + PATCH);
  right = min(right, left + PATCH);
  if (left >= bottom) return;
  const sums = scratch + denseGramBytes() * thread;
  memory.fill(sums, 0, 8 * PATCH * (bottom - top));
  if (bytes === 4) sumPatch<f32>(sums, table, top, bottom, left, right, from, to);
  else sumPatch<f64>(sums, table, top, bottom, left, right, from, to);
  for (let i = top; i < bottom; i++) {
    const unit = load<f64>(units + 8 * i);
    for (let j = left; j < min(right, i + 1); j++) {
      const sum = load<f64>(sums + 8 * (PATCH * (i - top) + j - left));
      addTo(gram + 8 * (<usize>i * m + j), sum * unit * load<f64>(units + 8 * j));
    }
  }
}
