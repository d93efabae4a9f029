// A symmetric matrix, times `factor`, from its lower triangle row by row with √2 times each entry off the diagonal.

struct Parameters {
  order: u32,
  stride: u32,
  factor: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> triangle: array<f32>;
@group(0) @binding(2) var<storage, read_write> full: array<f32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  let i = item / p.order;
  let j = item % p.order;
  if (i >= p.order) {
    return;
  }
  let row = max(i, j);
  let weight = select(sqrt(0.5), 1.0, i == j);
  full[i * p.stride + j] = p.factor * weight * triangle[row * (row + 1) / 2 + min(i, j)];
}
