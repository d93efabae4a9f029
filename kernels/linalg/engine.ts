// What src/runtime/wasm/kernel-set.ts asks of the engine, and tells the kernels.
import { addProduct, WIDE_SWITCH } from './shared/engine';
import { addTwoTiles } from './shared/panels';

/** sum + x y, as the kernels compute it. */
export function multiplyAdd(sum: f64, x: f64, y: f64): f64 {
  return f64x2.extract_lane(addProduct<f64>(f64x2.splat(sum), f64x2.splat(x), f64x2.splat(y)), 0);
}

export function useWideTiles(wanted: i32): void {
  store<i32>(WIDE_SWITCH, wanted);
}

/** Multiplies three panels of small integers, `rounds` times over. Returns a checksum of the products. */
export function exerciseTiles(scratch: usize, depth: i32, rounds: i32): f64 {
  const gap: usize = 32 * depth;
  const c = scratch + 3 * gap;
  for (let i = 0; i < 12 * depth; i++) store<f64>(scratch + 8 * i, <f64>((i * i) & 15));
  for (let round = 0; round < rounds; round++) {
    addTwoTiles(depth, scratch, scratch + gap, gap, c, 32, 64, 1, round === 0, c + 256);
  }
  let sum: f64 = 0;
  for (let i = 0; i < 32; i++) sum += <f64>(i + 1) * load<f64>(c + 8 * i);
  return sum;
}
