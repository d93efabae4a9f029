// Adds the rows of the Schur matrix that the host has formed for a sparse block's long constraints, as far as they lie
// in one slab. Where two long constraints meet, one of their rows has a zero.

struct Parameters {
  count: u32,
  longCount: u32,
  firstPanel: u32,
  endPanel: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
// The block's `count` constraints, and then the long ones.
@group(0) @binding(1) var<storage> constraints: array<u32>;
@group(0) @binding(2) var<storage> rows: array<f32>;
@group(0) @binding(3) var<storage, read_write> matrix: array<f32>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  if (item >= p.count * p.longCount || rows[item] == 0) {
    return;
  }
  let i = constraints[p.count + item / p.count];
  let j = constraints[item % p.count];
  let panel = max(i, j) / PANEL;
  if (panel >= p.firstPanel && panel < p.endPanel) {
    matrix[4 * rowStart(max(i, j), p.firstPanel) + min(i, j)] += rows[item];
  }
}
