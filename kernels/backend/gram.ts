// One triangle of B Bᵀ, from B in panels. A task owns a square patch of the result, so the sums have a fixed order.
import { isWide } from '../linalg/shared/engine';
import { lanes, SLOT, tile, wideTile } from '../linalg/shared/tiles';
import { addProduct, addTo, loadWidened, panelAt, RUN } from './shared/tile';

/** The side of a patch. */
const PATCH = 64;
const PATCH_BYTES: usize = 8 * PATCH * PATCH;

export function denseGramPatch(): i32 {
  return PATCH;
}

/** The scratch that one thread needs. */
export function denseGramBytes(): i32 {
  return <i32>(PATCH_BYTES + 8 * SLOT);
}

function flushPair<T>(sums: usize, pair: usize, rowStep: usize, columnSteps: usize): void {
  if (isInteger<T>()) {
    const steps = f64x2.mul(v128.load64_splat(rowStep), v128.load(columnSteps));
    v128.store(sums, addProduct(v128.load(sums), steps, f64x2.convert_low_i32x4_s(v128.load64_zero(pair))));
  } else {
    v128.store(sums, f64x2.add(v128.load(sums), sizeof<T>() === 4 ? loadWidened(pair) : v128.load(pair)));
  }
}

/** Adds a tile to the patch's f64 sums. Integers are first multiplied by the steps of their row and column. */
function flush<T>(sums: usize, slots: usize, rowSteps: usize, columnSteps: usize): void {
  const pair = 2 * sizeof<T>();
  for (let r = 0; r < 4; r++, sums += 8 * PATCH, slots += SLOT, rowSteps += 8) {
    inline.always(flushPair<T>(sums, slots, rowSteps, columnSteps));
    inline.always(flushPair<T>(sums + 16, slots + pair, rowSteps, columnSteps + 16));
    if (sizeof<T>() === 4) {
      inline.always(flushPair<T>(sums + 32, slots + 2 * pair, rowSteps, columnSteps + 32));
      inline.always(flushPair<T>(sums + 48, slots + 3 * pair, rowSteps, columnSteps + 48));
    }
  }
}

function sumRun<T>(
  sums: usize,
  table: usize,
  top: i32,
  bottom: i32,
  left: i32,
  right: i32,
  k: i32,
  count: i32,
  steps: usize,
): void {
  const slots = sums + PATCH_BYTES;
  const width = lanes<T>();
  for (let j = left; j < right; ) {
    const columns = panelAt(table, j / width) + SLOT * k;
    const isPair = isWide() && j + width < right;
    for (let i = max(top, j); i < bottom; i += 4) {
      const rows = panelAt(table, i / width) + SLOT * k + sizeof<T>() * (i % width);
      const target = sums + 8 * (PATCH * (i - top) + j - left);
      if (isPair) {
        wideTile<T>(slots, count, rows, SLOT, columns, panelAt(table, j / width + 1) + SLOT * k);
        flush<T>(target + 8 * width, slots + 4 * SLOT, steps + 8 * i, steps + 8 * (j + width));
      } else inline.always(tile<T>(slots, count, rows, SLOT, columns));
      flush<T>(target, slots, steps + 8 * i, steps + 8 * j);
    }
    j += isPair ? 2 * width : width;
  }
}

/**
 * Adds the terms of B Bᵀ in the slots from ≤ k < to to the lower triangle of the m × m `gram`, within the rows from
 * `top` to `bottom` and the columns from `left` to `right`. Those start at whole panels. There is one task a patch.
 * Entries have `bytes` bytes; if 2, they and `steps` come from `denseQuantize`.
 */
export function denseGram(
  task: i32,
  thread: i32,
  bytes: i32,
  table: usize,
  steps: usize,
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
  for (let k = from; k < to; k += RUN, steps += 8 * ((m + 7) & ~7)) {
    const count = min(RUN, to - k);
    if (bytes === 2) sumRun<i32>(sums, table, top, bottom, left, right, k, count, steps);
    else if (bytes === 4) sumRun<f32>(sums, table, top, bottom, left, right, k, count, steps);
    else sumRun<f64>(sums, table, top, bottom, left, right, k, count, steps);
  }
  for (let i = top; i < bottom; i++) {
    const unit = load<f64>(units + 8 * i);
    for (let j = left; j < min(right, i + 1); j++) {
      const sum = load<f64>(sums + 8 * (PATCH * (i - top) + j - left));
      addTo(gram + 8 * (<usize>i * m + j), sum * unit * load<f64>(units + 8 * j));
    }
  }
}
