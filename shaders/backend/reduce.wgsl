// Adds up the layers of partial sums that the other shaders leave.

struct Parameters {
  // The quads in one layer.
  count: u32,
  layers: u32,
  // Where the result starts in `totals`.
  offset: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> partials: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> totals: array<vec4f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  if (item >= p.count) {
    return;
  }
  var sum = vec4f();
  for (var layer = 0u; layer < p.layers; layer++) {
    sum += partials[layer * p.count + item];
  }
  totals[p.offset + item] = sum;
}
