// 𝒜 and 𝒜* from a list of nonzeros, in `runs` of one constraint each. A run is (constraint, end of its entries), as two
// i32. An entry is 16 bytes: its value, and the byte offsets of its places below and above the diagonal.

/** out += 𝒜x */
export function sparseApply(count: i32, runs: usize, entries: usize, x: usize, out: usize): void {
  for (let entry = entries; count > 0; count--, runs += 8) {
    let sum: f64 = 0;
    for (const end = entries + 16 * load<u32>(runs, 4); entry < end; entry += 16) {
      sum += load<f64>(entry) * load<f64>(x + load<u32>(entry, 8));
    }
    const at = out + 8 * load<u32>(runs);
    store<f64>(at, load<f64>(at) + 2 * sum);
  }
}

/** out += 𝒜*y */
export function sparseAdjoint(count: i32, runs: usize, entries: usize, y: usize, out: usize): void {
  for (let entry = entries; count > 0; count--, runs += 8) {
    const factor = load<f64>(y + 8 * load<u32>(runs));
    for (const end = entries + 16 * load<u32>(runs, 4); entry < end; entry += 16) {
      const term = factor * load<f64>(entry);
      const below = out + load<u32>(entry, 8);
      store<f64>(below, load<f64>(below) + term);
      const above = out + load<u32>(entry, 12);
      store<f64>(above, load<f64>(above) + term);
    }
  }
}
