// Joined to the shaders that give each row of a matrix a workgroup, whose lanes take adjacent entries.
// Each row has two sums: its squared length, and its part of the linear rung's squared error.

struct Parameters {
  rows: u32,
  columns: u32,
  stride: u32,
  // The rank of the minor part.
  minor: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;

const LANES = 64u;
// Keeps a divisor from being zero.
const TINY = 1e-30;

var<workgroup> staged: array<vec2f, LANES>;

// The sum and the largest of what the lanes hold.
fn gather(lane: u32, value: f32) -> vec2f {
  workgroupBarrier();
  staged[lane] = vec2f(value);
  workgroupBarrier();
  var all = staged[0];
  for (var k = 1u; k < LANES; k++) {
    all = vec2f(all.x + staged[k].x, max(all.y, staged[k].y));
  }
  return all;
}
