// Starts the polynomial rung. With r = ‖S²‖, from the lengths of its rows, T = S/√r has no eigenvalue beyond ±1, and
// S² becomes T². See admm-rows.wgsl.

@group(0) @binding(2) var<storage> given: array<f32>;
@group(0) @binding(3) var<storage, read_write> square: array<f32>;
@group(0) @binding(4) var<storage, read_write> scaled: array<f32>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  var own = 0.0;
  for (var i = lane; i < p.rows; i += LANES) {
    own += sums[2 * i];
  }
  let factor = inverseSqrt(max(TINY, gather(lane, own).x));
  for (var j = lane; j < p.columns; j += LANES) {
    let at = group.x * p.stride + j;
    square[at] *= factor;
    scaled[at] = sqrt(factor) * given[at];
  }
}
