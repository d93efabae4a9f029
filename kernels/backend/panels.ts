// Passes over an f32 B in panels, with all sums in f64. Vectors with one entry a row are padded to whole panels.
import { SLOT } from '../linalg/shared/tiles';
import { addProduct, addTo, loadWidened, panelAt, sumLanes } from './shared/tile';

/** Columns that stay in the first-level cache while a second vector takes its turn. */
const RUN = 512;

/** The entries at `pair` as f64, or their squares. */
function entries(pair: usize, squared: bool): v128 {
  const values = loadWidened(pair);
  return squared ? f64x2.mul(values, values) : values;
}

/** Adds Σ_k x[k] slots[k] to the eight numbers at `out`; if `squared`, Σ_k slots[k]². */
function sumAlongRows(out: usize, slots: usize, count: i32, x: usize, squared: bool): void {
  let sum0 = v128.load(out);
  let sum1 = v128.load(out, 16);
  let sum2 = v128.load(out, 32);
  let sum3 = v128.load(out, 48);
  for (const end = slots + SLOT * count; slots < end; slots += SLOT, x += 8) {
    const factor = squared ? f64x2.splat(1) : v128.load64_splat(x);
    sum0 = addProduct(sum0, factor, entries(slots, squared));
    sum1 = addProduct(sum1, factor, entries(slots + 8, squared));
    sum2 = addProduct(sum2, factor, entries(slots + 16, squared));
    sum3 = addProduct(sum3, factor, entries(slots + 24, squared));
  }
  v128.store(out, sum0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
}

/** Adds to out[k] the sum over the eight lanes of x times slots[k], or times its square. */
function sumDownColumns(out: usize, slots: usize, count: i32, x: usize, squared: bool): void {
  const x0 = v128.load(x);
  const x1 = v128.load(x, 16);
  const x2 = v128.load(x, 32);
  const x3 = v128.load(x, 48);
  for (const end = slots + SLOT * count; slots < end; slots += SLOT, out += 8) {
    const low = addProduct(f64x2.mul(x0, entries(slots, squared)), x1, entries(slots + 8, squared));
    const high = addProduct(f64x2.mul(x2, entries(slots + 16, squared)), x3, entries(slots + 24, squared));
    addTo(out, sumLanes(f64x2.add(low, high)));
  }
}

/** Adds B x to outX and, unless y is null, B y to outY. There is one task a panel. */
export function denseMultiply(
  task: i32,
  _thread: i32,
  table: usize,
  width: i32,
  x: usize,
  y: usize,
  outX: usize,
  outY: usize,
): void {
  for (let k = 0; k < width; k += RUN) {
    const slots = panelAt(table, task) + SLOT * k;
    const count = min(RUN, width - k);
    inline.always(sumAlongRows(outX + 64 * task, slots, count, x + 8 * k, false));
    if (y) inline.always(sumAlongRows(outY + 64 * task, slots, count, y + 8 * k, false));
  }
}

/** Adds Bᵀ x to outX and, unless y is null, Bᵀ y to outY. A task has `span` columns. */
export function denseMultiplyTransposed(
  task: i32,
  _thread: i32,
  table: usize,
  panels: i32,
  width: i32,
  span: i32,
  x: usize,
  y: usize,
  outX: usize,
  outY: usize,
): void {
  const k = span * task;
  const count = min(span, width - k);
  for (let panel = 0; panel < panels; panel++) {
    const slots = panelAt(table, panel) + SLOT * k;
    inline.always(sumDownColumns(outX + 8 * k, slots, count, x + 64 * panel, false));
    if (y) inline.always(sumDownColumns(outY + 8 * k, slots, count, y + 64 * panel, false));
  }
}

/** Adds each row's sum of squares to `out`. There is one task a panel. */
export function denseRowSquares(task: i32, _thread: i32, table: usize, width: i32, out: usize): void {
  inline.always(sumAlongRows(out + 64 * task, panelAt(table, task), width, 0, true));
}

/** Adds Σ_i x[i] B[i][k]² to out[k]. A task has `span` columns. */
export function denseColumnSquares(
  task: i32,
  _thread: i32,
  table: usize,
  panels: i32,
  width: i32,
  span: i32,
  x: usize,
  out: usize,
): void {
  const k = span * task;
  for (let panel = 0; panel < panels; panel++) {
    inline.always(
      sumDownColumns(out + 8 * k, panelAt(table, panel) + SLOT * k, min(span, width - k), x + 64 * panel, true),
    );
  }
}

/** Exchanges the listed columns of f32 panel t with the columns of the f64 panels 2t and 2t + 1 in `wideTable`. */
export function denseExchangeColumns(
  task: i32,
  _thread: i32,
  table: usize,
  wideTable: usize,
  columns: usize,
  count: i32,
): void {
  for (let half = 0; half < 2; half++) {
    let wide = panelAt(wideTable, 2 * task + half);
    for (let c = 0; c < count; c++, wide += SLOT) {
      const narrow = panelAt(table, task) + SLOT * load<i32>(columns + 4 * c) + 16 * half;
      const low = f32x4.demote_f64x2_zero(v128.load(wide));
      const high = f32x4.demote_f64x2_zero(v128.load(wide, 16));
      v128.store(wide, loadWidened(narrow));
      v128.store(wide, loadWidened(narrow + 8), 16);
      v128.store(narrow, v128.shuffle<f64>(low, high, 0, 2));
    }
  }
}
