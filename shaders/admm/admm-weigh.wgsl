// The middle of the linear rung, as `weighRows` in kernels/admm/projection.ts, but that it writes the transpose.
// See admm-rows.wgsl.

@group(0) @binding(2) var<storage> entries: array<f32>;
@group(0) @binding(3) var<storage> sizes: array<f32>;
@group(0) @binding(4) var<storage, read_write> weighed: array<f32>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let i = group.x;
  var most = TINY;
  for (var k = lane; k < p.rows; k += LANES) {
    most = max(most, sums[2 * k]);
  }
  let longest = sqrt(gather(lane, most).y);
  var own = 0.0;
  for (var j = lane; j < p.columns; j += LANES) {
    let entry = entries[i * p.stride + j];
    let gap = max(TINY, sizes[i] + sizes[j]);
    let term = entry * (longest / max(longest, gap));
    own += select(2.0, 1.0, j < p.rows) * term * term;
    if (i < p.minor) {
      weighed[j * p.stride + i] = entry * select(sizes[i] / gap, 0.5, j < p.minor);
    }
  }
  let total = gather(lane, own).x;
  if (lane == 0) {
    sums[2 * i + 1] = total;
  }
}
