// The arithmetic of low-rank-schur.wgsl in the fixed point of numbers-fixed.wgsl, on a tile from gram-exact.wgsl.
//
// An entry of G is cut into a whole number and a remainder, whose unit squared is that of M. The whole number's square
// is exact. Where terms cancel it may wrap around, which WGSL defines, and which the sum undoes.

struct Sum {
  high: i32,
  low: f32,
}

// Four sums at a time, each 2²⁴ top + rest: their four tops, and then their four rests.
@group(0) @binding(3) var<storage> tile: array<i32>;
@group(0) @binding(4) var<storage, read_write> matrix: array<f32>;
@group(0) @binding(5) var<storage, read_write> highParts: array<i32>;

fn addSquare(sum: Sum, index: u32, times: i32) -> Sum {
  let at = 8 * (index / 4) + index % 4;
  let top = tile[at];
  let unit = 1i << p.shift;
  let high = (top + unit / 2) >> p.shift;
  let low = (f32(top - high * unit) + f32(tile[at + 4]) / 16777216) / f32(unit);
  // The carry keeps the low part small, so that a long sum loses no more than a short one.
  let rest = sum.low + f32(times) * (2 * f32(high) + low) * low;
  let carry = round(rest);
  return Sum(sum.high + times * high * high + i32(carry), rest - carry);
}

fn addToMatrix(index: u32, sum: Sum) {
  highParts[index] += sum.high;
  matrix[index] += sum.low;
}
