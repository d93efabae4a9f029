// What depends on the engine. The kernels are compiled twice: as plain SIMD, and with relaxed SIMD for its fused
// multiply-add. Code that needs each operation rounded by itself must not call `addProduct`, nor anything that does.
//
// V8 can also join two 128-bit operations into one of 256 bits, if they lead to neighbouring stores.
// So the hot loops work on 32 bytes at a time, and store the upper half first, which saves V8 a store.

/** A word in the first page of memory, which the heap leaves alone and all threads see. */
export const WIDE_SWITCH: usize = 16;

/** Whether to take tiles of 16 vectors. They need registers of 256 bits, or 32 registers, and give the same sums. */
export function isWide(): bool {
  return ASC_FEATURE_RELAXED_SIMD && load<i32>(WIDE_SWITCH) !== 0;
}

/** sum + x y. With T = i32, each lane of x and y is a pair of 16-bit integers, and the product is their dot product. */
export function addProduct<T>(sum: v128, x: v128, y: v128): v128 {
  if (isInteger<T>()) return i32x4.add(sum, i32x4.dot_i16x8_s(x, y));
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<T>(x, y, sum);
  return v128.add<T>(sum, v128.mul<T>(x, y));
}

export function storeSlot(slot: usize, low: v128, high: v128): void {
  v128.store(slot, high, 16);
  v128.store(slot, low);
}

/** Counts the instances on this memory. Each takes four slots from the upper half of the first page. */
const INSTANCES: usize = 32;
/** src/runtime/wasm/workspace.ts starts no more threads than fit. */
const OWN_SLOTS: usize = 32_768 + 128 * atomic.add<i32>(INSTANCES, 1);

/** Stores a loop's running sums in one of this thread's four slots, without which V8 would not widen the loop. */
export function park(slot: i32, low: v128, high: v128): void {
  storeSlot(OWN_SLOTS + 32 * slot, low, high);
}

/** The sum of the two halves of a parked slot. */
export function parked<T>(slot: i32): v128 {
  return v128.add<T>(v128.load(OWN_SLOTS + 32 * slot), v128.load(OWN_SLOTS + 32 * slot, 16));
}
