// One panel's step of a sweep of x = (LᵀL)⁻¹ x, for two vectors side by side. Nothing orders one workgroup after another,
// so each solves with the panel's diagonal block for itself, and then takes the result out of its own 64 right sides.
// No entry is written by one invocation and read by another.

struct Parameters {
  panel: u32,
  // Where the slabs begin that hold the panel, and the rows that are to be updated.
  firstPanel: u32,
  firstPanelBelow: u32,
  // The panel of right sides that the first workgroup has.
  begin: u32,
  // The sweep with Lᵀ runs up from the last panel, and then that with L runs down.
  isUpward: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> factor: array<vec4f>;
@group(0) @binding(2) var<storage> below: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sides: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> solution: array<vec2f>;

var<workgroup> solved: array<vec2f, PANEL>;

fn entry(row: u32, column: u32) -> f32 {
  return factor[rowStart(row, p.firstPanel) + column / 4][column % 4];
}

// The row that comes at this step of the sweep through the diagonal block.
fn rowAt(step: u32) -> u32 {
  return select(step, PANEL - 1 - step, p.isUpward == 1);
}

fn coupling(first: u32, own: u32, step: u32) -> f32 {
  return entry(first + max(own, rowAt(step)), first + min(own, rowAt(step)));
}

// Each invocation brings its own row's right side, and the results are left in `solved`.
fn solveCorner(first: u32, own: u32) {
  var rest = sides[first + own];
  // Entries are loaded four steps ahead of their use, so that no barrier waits for storage.
  var ahead = vec4f(coupling(first, own, 0), coupling(first, own, 1), coupling(first, own, 2), coupling(first, own, 3));
  for (var step = 0u; step < PANEL; step++) {
    let k = rowAt(step);
    if (own == k) {
      solved[k] = rest / ahead.x;
    }
    workgroupBarrier();
    rest -= ahead.x * solved[k];
    ahead = vec4f(ahead.yzw, coupling(first, own, min(step + 4, PANEL - 1)));
  }
}

@compute @workgroup_size(PANEL)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
  let first = PANEL * p.panel;
  solveCorner(first, own);
  let i = PANEL * (p.begin + group.x) + own;
  if (i == first + own) {
    solution[i] = solved[own];
    return;
  }
  var sum = vec2f();
  if (p.isUpward == 1) {
    for (var k = 0u; k < PANEL; k++) {
      sum += entry(first + k, i) * solved[k];
    }
  } else {
    let start = rowStart(i, p.firstPanelBelow) + first / 4;
    for (var k = 0u; k < PANEL; k += 4) {
      sum += mat4x2f(solved[k], solved[k + 1], solved[k + 2], solved[k + 3]) * below[start + k / 4];
    }
  }
  sides[i] -= sum;
}
