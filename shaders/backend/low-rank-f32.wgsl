// The arithmetic of low-rank-schur.wgsl in plain f32, on a tile from gram.wgsl.

alias Sum = f32;

@group(0) @binding(3) var<storage> tile: array<f32>;
@group(0) @binding(4) var<storage, read_write> matrix: array<f32>;

fn addSquare(sum: Sum, index: u32, times: i32) -> Sum {
  return sum + f32(times) * tile[index] * tile[index];
}

fn addToMatrix(index: u32, sum: Sum) {
  matrix[index] += sum;
}
