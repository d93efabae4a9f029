// Packed panels and the 4×4 product on them, where nearly all f64 flops are done. A panel holds four lanes (rows of a
// left operand, or columns of a right one) interleaved, 32 bytes for each step of the inner dimension.
// Strides are in bytes, and may be negative: addresses wrap.
import { addProduct, isWide, storeSlot } from './engine';
import { SLOT, wideTile } from './tiles';

/** The most steps in a panel. */
export const DEPTH: i32 = 256;
/** A thread's scratch memory: 256 lanes that stay in the second-level cache, 64 that pass by them, and room for tiles. */
export const PASSING_OFFSET: usize = 256 * 8 * DEPTH;
export const PASSING_LANES: i32 = 64;
export const TILE_OFFSET: usize = PASSING_OFFSET + PASSING_LANES * 8 * DEPTH;
export const SCRATCH_BYTES: usize = TILE_OFFSET + 1024;

/** c += alpha aᵀ b, for panels a and b and a 4×4 block c. If `fresh`, c is taken to be zero. */
export function addTile(depth: i32, a: usize, b: usize, c: usize, stride: usize, alpha: f64, fresh: bool): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  // Unrolled by hand. The exits also keep V8 from hoisting all four steps' loads, which would spill registers.
  for (; depth > 0; depth -= 4, a += 128, b += 128) {
    let b0 = v128.load(b);
    let b1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c00 = addProduct<f64>(c00, x, b0);
    c01 = addProduct<f64>(c01, x, b1);
    x = v128.load64_splat(a, 8);
    c10 = addProduct<f64>(c10, x, b0);
    c11 = addProduct<f64>(c11, x, b1);
    x = v128.load64_splat(a, 16);
    c20 = addProduct<f64>(c20, x, b0);
    c21 = addProduct<f64>(c21, x, b1);
    x = v128.load64_splat(a, 24);
    c30 = addProduct<f64>(c30, x, b0);
    c31 = addProduct<f64>(c31, x, b1);
    if (depth === 1) break;
    b0 = v128.load(b, 32);
    b1 = v128.load(b, 48);
    x = v128.load64_splat(a, 32);
    c00 = addProduct<f64>(c00, x, b0);
    c01 = addProduct<f64>(c01, x, b1);
    x = v128.load64_splat(a, 40);
    c10 = addProduct<f64>(c10, x, b0);
    c11 = addProduct<f64>(c11, x, b1);
    x = v128.load64_splat(a, 48);
    c20 = addProduct<f64>(c20, x, b0);
    c21 = addProduct<f64>(c21, x, b1);
    x = v128.load64_splat(a, 56);
    c30 = addProduct<f64>(c30, x, b0);
    c31 = addProduct<f64>(c31, x, b1);
    if (depth === 2) break;
    b0 = v128.load(b, 64);
    b1 = v128.load(b, 80);
    x = v128.load64_splat(a, 64);
    c00 = addProduct<f64>(c00, x, b0);
    c01 = addProduct<f64>(c01, x, b1);
    x = v128.load64_splat(a, 72);
    c10 = addProduct<f64>(c10, x, b0);
    c11 = addProduct<f64>(c11, x, b1);
    x = v128.load64_splat(a, 80);
    c20 = addProduct<f64>(c20, x, b0);
    c21 = addProduct<f64>(c21, x, b1);
    x = v128.load64_splat(a, 88);
    c30 = addProduct<f64>(c30, x, b0);
    c31 = addProduct<f64>(c31, x, b1);
    if (depth === 3) break;
    b0 = v128.load(b, 96);
    b1 = v128.load(b, 112);
    x = v128.load64_splat(a, 96);
    c00 = addProduct<f64>(c00, x, b0);
    c01 = addProduct<f64>(c01, x, b1);
    x = v128.load64_splat(a, 104);
    c10 = addProduct<f64>(c10, x, b0);
    c11 = addProduct<f64>(c11, x, b1);
    x = v128.load64_splat(a, 112);
    c20 = addProduct<f64>(c20, x, b0);
    c21 = addProduct<f64>(c21, x, b1);
    x = v128.load64_splat(a, 120);
    c30 = addProduct<f64>(c30, x, b0);
    c31 = addProduct<f64>(c31, x, b1);
  }
  const factor = f64x2.splat(alpha);
  inline.always(addSlot(c, factor, c00, c01, fresh));
  inline.always(addSlot(c + stride, factor, c10, c11, fresh));
  inline.always(addSlot(c + 2 * stride, factor, c20, c21, fresh));
  inline.always(addSlot(c + 3 * stride, factor, c30, c31, fresh));
}

function addSlot(c: usize, factor: v128, low: v128, high: v128, fresh: bool): void {
  if (fresh) storeSlot(c, f64x2.mul(factor, low), f64x2.mul(factor, high));
  else storeSlot(c, addProduct<f64>(v128.load(c), factor, low), addProduct<f64>(v128.load(c, 16), factor, high));
}

/** Adds alpha times the four slots of a tile to four rows of c. */
function addSlots(c: usize, stride: usize, slots: usize, alpha: f64, fresh: bool): void {
  const factor = f64x2.splat(alpha);
  for (const end = slots + 4 * SLOT; slots < end; slots += SLOT, c += stride) {
    inline.always(addSlot(c, factor, v128.load(slots), v128.load(slots, 16), fresh));
  }
}

/** `addTile` for the panels b and b + `bGap`, into the blocks c and c + `cGap`. `room` holds eight slots. */
export function addTwoTiles(
  depth: i32,
  a: usize,
  b: usize,
  bGap: usize,
  c: usize,
  cGap: usize,
  stride: usize,
  alpha: f64,
  fresh: bool,
  room: usize,
): void {
  if (isWide() && depth > 0) {
    wideTile<f64>(room, depth, a, SLOT, b, b + bGap);
    inline.always(addSlots(c, stride, room, alpha, fresh));
    inline.always(addSlots(c + cGap, stride, room + 4 * SLOT, alpha, fresh));
  } else {
    addTile(depth, a, b, c, stride, alpha, fresh);
    addTile(depth, a, b + bGap, c + cGap, stride, alpha, fresh);
  }
}

function packAdjacentLanes(panel: usize, source: usize, depth: i32, step: usize): void {
  for (const end = panel + 32 * depth; panel < end; panel += 32, source += step) {
    storeSlot(panel, v128.load(source), v128.load(source, 16));
  }
}

function packAdjacentSteps(panel: usize, source: usize, pairs: i32, lane: usize): void {
  for (const end = panel + 64 * pairs; panel < end; panel += 64, source += 16) {
    const x0 = v128.load(source);
    const x1 = v128.load(source + lane);
    const x2 = v128.load(source + 2 * lane);
    const x3 = v128.load(source + 3 * lane);
    v128.store(panel, v128.shuffle<f64>(x0, x1, 0, 2));
    v128.store(panel, v128.shuffle<f64>(x2, x3, 0, 2), 16);
    v128.store(panel, v128.shuffle<f64>(x0, x1, 1, 3), 32);
    v128.store(panel, v128.shuffle<f64>(x2, x3, 1, 3), 48);
  }
}

/** Packs the first four of `lanes` lanes. Missing ones become zeros. */
export function packPanel(panel: usize, source: usize, lanes: i32, depth: i32, lane: usize, step: usize): void {
  let done = 0;
  if (lanes >= 4 && lane === 8) {
    packAdjacentLanes(panel, source, depth, step);
    return;
  }
  if (lanes >= 4 && step === 8) {
    packAdjacentSteps(panel, source, depth >> 1, lane);
    done = depth & ~1;
  }
  for (let k = done; k < depth; k++) {
    const from = source + k * step;
    const to = panel + 32 * k;
    store<f64>(to, load<f64>(from));
    store<f64>(to, lanes > 1 ? load<f64>(from + lane) : 0, 8);
    store<f64>(to, lanes > 2 ? load<f64>(from + 2 * lane) : 0, 16);
    store<f64>(to, lanes > 3 ? load<f64>(from + 3 * lane) : 0, 24);
  }
}

/** Packs any number of lanes as consecutive panels. */
export function packPanels(panels: usize, source: usize, lanes: i32, depth: i32, lane: usize, step: usize): void {
  // Where lanes are adjacent, a few steps of all panels at a time read the source along its rows.
  const run = lane === 8 && lanes > 32 ? 8 : depth;
  for (let k = 0; k < depth; k += run) {
    for (let i = 0; i < lanes; i += 4) {
      packPanel(
        panels + 8 * i * depth + 32 * k,
        source + i * lane + k * step,
        lanes - i,
        min(run, depth - k),
        lane,
        step,
      );
    }
  }
}

/** The inverse of `packPanel`. */
export function unpackPanel(panel: usize, target: usize, lanes: i32, depth: i32, lane: usize, step: usize): void {
  for (const end = panel + 32 * depth; panel < end; panel += 32, target += step) {
    store<f64>(target, load<f64>(panel));
    if (lanes > 1) store<f64>(target + lane, load<f64>(panel, 8));
    if (lanes > 2) store<f64>(target + 2 * lane, load<f64>(panel, 16));
    if (lanes > 3) store<f64>(target + 3 * lane, load<f64>(panel, 24));
  }
}
