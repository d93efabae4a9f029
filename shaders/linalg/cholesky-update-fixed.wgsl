// What cholesky-update.wgsl does, in the arithmetic of numbers-fixed.wgsl, for 8 × 8 entries an invocation.

struct Parameters {
  stride: u32,
  firstPanel: u32,
  begin: u32,
  depth: u32,
}

// Four rows of one quad. Every index into it is a constant, so that it stays in registers.
alias Square = array<Sums, 4>;

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> finished: array<Entries>;
@group(0) @binding(2) var<storage, read_write> matrix: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> highParts: array<vec4i>;

fn subtract(square: ptr<function, Square>, x: Entries, y: Entries) {
  (*square)[0] = minusProduct((*square)[0], Entry(x.high.x, x.low.x), y);
  (*square)[1] = minusProduct((*square)[1], Entry(x.high.y, x.low.y), y);
  (*square)[2] = minusProduct((*square)[2], Entry(x.high.z, x.low.z), y);
  (*square)[3] = minusProduct((*square)[3], Entry(x.high.w, x.low.w), y);
}

fn addRow(row: u32, quad: u32, change: Sums) {
  let index = rowStart(row, p.firstPanel) + quad;
  let sums = loadSums(index);
  storeSums(index, Sums(sums.high + change.high, sums.low + change.low));
}

fn addSquare(down: u32, across: u32, square: Square) {
  addRow(4 * down, across, square[0]);
  addRow(4 * down + 1, across, square[1]);
  addRow(4 * down + 2, across, square[2]);
  addRow(4 * down + 3, across, square[3]);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
  let across = 2 * invocation.x;
  let down = 2 * invocation.y + PANEL_QUADS * p.begin;
  if (across > down) {
    return;
  }
  var topLeft: Square;
  var topRight: Square;
  var bottomLeft: Square;
  var bottomRight: Square;
  for (var k = 0u; k < p.depth; k++) {
    let top = finished[k * p.stride + down];
    let bottom = finished[k * p.stride + down + 1];
    let left = finished[k * p.stride + across];
    let right = finished[k * p.stride + across + 1];
    subtract(&topLeft, top, left);
    subtract(&topRight, top, right);
    subtract(&bottomLeft, bottom, left);
    subtract(&bottomRight, bottom, right);
  }
  addSquare(down, across, topLeft);
  addSquare(down, across + 1, topRight);
  addSquare(down + 1, across, bottomLeft);
  addSquare(down + 1, across + 1, bottomRight);
}
