// Copies the listed columns of B out of a panel, for the host to sum in f64.

struct Parameters {
  count: u32,
  quads: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> columns: array<u32>;
@group(0) @binding(2) var<storage> panel: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> gathered: array<vec4f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  if (item < p.count * p.quads) {
    gathered[item] = panel[columns[item / p.quads] * p.quads + item % p.quads];
  }
}
