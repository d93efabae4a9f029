// The squared length of each row. See admm-rows.wgsl.

@group(0) @binding(2) var<storage> entries: array<f32>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  var own = 0.0;
  for (var j = lane; j < p.columns; j += LANES) {
    let entry = entries[group.x * p.stride + j];
    own += entry * entry;
  }
  let total = gather(lane, own).x;
  if (lane == 0) {
    sums[2 * group.x] = total;
  }
}
