// Some panels of one sweep of x = (LᵀL)⁻¹ x, for two vectors side by side. One workgroup does it all, because nothing
// orders one workgroup after another and the work is small beside a dispatch for each panel.

struct Parameters {
  firstPanel: u32,
  begin: u32,
  end: u32,
  // The sweep with Lᵀ runs up from the last panel, and then that with L runs down.
  isUpward: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> factor: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> x: array<vec2f>;

var<workgroup> solved: array<vec2f, PANEL>;

fn entry(row: u32, column: u32) -> f32 {
  return factor[rowStart(row, p.firstPanel) + column / 4][column % 4];
}

// Solves with the diagonal block. Each invocation brings its own row's right side, and the results are left in `solved`.
fn solveCorner(first: u32, own: u32, side: vec2f) {
  var rest = side;
  for (var step = 0u; step < PANEL; step++) {
    let k = select(step, PANEL - 1 - step, p.isUpward == 1);
    if (own == k) {
      solved[k] = rest / entry(first + k, first + k);
      x[first + k] = solved[k];
    }
    workgroupBarrier();
    rest -= entry(first + max(own, k), first + min(own, k)) * solved[k];
  }
}

fn sweepUp(first: u32, own: u32) {
  solveCorner(first, own, x[first + own]);
  for (var quad = own; 4 * quad < first; quad += PANEL) {
    var sums = mat2x4f();
    for (var k = 0u; k < PANEL; k++) {
      let entries = factor[rowStart(first + k, p.firstPanel) + quad];
      sums += mat2x4f(solved[k].x * entries, solved[k].y * entries);
    }
    let rows = transpose(sums);
    x[4 * quad] -= rows[0];
    x[4 * quad + 1] -= rows[1];
    x[4 * quad + 2] -= rows[2];
    x[4 * quad + 3] -= rows[3];
  }
}

fn sweepDown(first: u32, own: u32) {
  let start = rowStart(first + own, p.firstPanel);
  var side = x[first + own];
  for (var at = 0u; at < first; at += 4) {
    side -= mat4x2f(x[at], x[at + 1], x[at + 2], x[at + 3]) * factor[start + at / 4];
  }
  solveCorner(first, own, side);
}

@compute @workgroup_size(PANEL)
fn main(@builtin(local_invocation_index) own: u32) {
  for (var step = 0u; step < p.end - p.begin; step++) {
    if (p.isUpward == 1) {
      sweepUp(PANEL * (p.end - 1 - step), own);
    } else {
      sweepDown(PANEL * (p.begin + step), own);
    }
    storageBarrier();
    workgroupBarrier();
  }
}
