// `factor` times the sum of a matrix and its transpose, packed as admm-unpack.wgsl reads it.

struct Parameters {
  order: u32,
  stride: u32,
  factor: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> full: array<f32>;
@group(0) @binding(2) var<storage, read_write> triangle: array<f32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  let i = item / p.order;
  let j = item % p.order;
  if (i >= p.order || j > i) {
    return;
  }
  let weight = select(sqrt(2.0), 1.0, i == j);
  triangle[i * (i + 1) / 2 + j] = p.factor * weight * (full[i * p.stride + j] + full[j * p.stride + i]);
}
