// Panels in f32, for products of f64 matrices that only have to be right to about seven digits. A panel holds eight
// lanes, so that a step is again one slot. Strides are in bytes.
import { isWide } from './engine';
import { get, put } from './rows';
import { SLOT, tile, wideTile } from './tiles';

/** Entries below 2⁻⁶⁰ are dropped, so that no product is subnormal, which is slow. */
const NEGLIGIBLE: f32 = 8.673617e-19;

/** Two pairs of f64 as four f32. */
export function narrow(low: v128, high: v128): v128 {
  const values = v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
  return v128.andnot(values, f32x4.lt(f32x4.abs(values), f32x4.splat(NEGLIGIBLE)));
}

function loadNarrowed(source: usize): v128 {
  return inline.always(narrow(v128.load(source), v128.load(source, 16)));
}

/** Packs the first four of `count` lanes into one half of each slot. Missing ones become zeros. */
function packHalf(panel: usize, source: usize, count: i32, depth: i32, lane: usize, step: usize): void {
  let k = 0;
  if (count >= 4 && lane === 8) {
    for (; k < depth; k++, panel += SLOT, source += step) v128.store(panel, inline.always(loadNarrowed(source)));
  } else if (count >= 4 && step === 8) {
    for (; k + 2 <= depth; k += 2, panel += 2 * SLOT, source += 16) {
      const first = inline.always(narrow(v128.load(source), v128.load(source + lane)));
      const second = inline.always(narrow(v128.load(source + 2 * lane), v128.load(source + 3 * lane)));
      v128.store(panel, v128.shuffle<f32>(first, second, 0, 2, 4, 6));
      v128.store(panel, v128.shuffle<f32>(first, second, 1, 3, 5, 7), 32);
    }
  }
  for (; k < depth; k++, panel += SLOT, source += step) {
    for (let i = 0; i < 4; i++) {
      const value: f32 = i < count ? <f32>load<f64>(source + i * lane) : 0;
      store<f32>(panel + 4 * i, abs(value) < NEGLIGIBLE ? 0 : value);
    }
  }
}

/** Packs any number of lanes as consecutive panels. */
export function packSingles(panels: usize, source: usize, count: i32, depth: i32, lane: usize, step: usize): void {
  // Where lanes are adjacent, a few steps of all panels at a time read the source along its rows.
  const run = lane === 8 ? 8 : depth;
  for (let k = 0; k < depth; k += run) {
    for (let i = 0; i < ((count + 7) & ~7); i += 4) {
      const half = panels + 4 * (i & ~7) * depth + 4 * (i & 4) + SLOT * k;
      packHalf(half, source + i * lane + k * step, count - i, min(run, depth - k), lane, step);
    }
  }
}

function addWidened(c: usize, factor: v128, pair: usize, fresh: bool): void {
  const term = f64x2.mul(factor, f64x2.promote_low_f32x4(v128.load64_zero(pair)));
  v128.store(c, fresh ? term : f64x2.add(v128.load(c), term));
}

/** Adds alpha times a tile to `rows` ≤ 4 rows and `cols` ≤ 8 columns of c. */
function addSingles(c: usize, stride: usize, rows: i32, cols: i32, slots: usize, alpha: f64, fresh: bool): void {
  const factor = f64x2.splat(alpha);
  for (let i = 0; i < rows; i++, c += stride, slots += SLOT) {
    if (cols >= 8) {
      inline.always(addWidened(c, factor, slots, fresh));
      inline.always(addWidened(c + 16, factor, slots + 8, fresh));
      inline.always(addWidened(c + 32, factor, slots + 16, fresh));
      inline.always(addWidened(c + 48, factor, slots + 24, fresh));
    } else {
      for (let j = 0; j < cols; j++) put(c, j, (fresh ? 0 : get(c, j)) + alpha * <f64>load<f32>(slots + 4 * j));
    }
  }
}

/** c += alpha aᵀ b on up to 4 rows and 16 columns, for half a panel a, and the panels b and b + `bGap`. */
export function addSingleTiles(
  depth: i32,
  a: usize,
  b: usize,
  bGap: usize,
  c: usize,
  stride: usize,
  rows: i32,
  cols: i32,
  alpha: f64,
  fresh: bool,
  room: usize,
): void {
  if (isWide() && cols > 8) {
    wideTile<f32>(room, depth, a, SLOT, b, b + bGap);
  } else {
    tile<f32>(room, depth, a, SLOT, b);
    if (cols > 8) tile<f32>(room + 4 * SLOT, depth, a, SLOT, b + bGap);
  }
  addSingles(c, stride, rows, cols, room, alpha, fresh);
  if (cols > 8) addSingles(c + 64, stride, rows, cols - 8, room + 4 * SLOT, alpha, fresh);
}
