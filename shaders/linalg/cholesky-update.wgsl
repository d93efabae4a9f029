// The task that subtracts XᵀX from some panels of the matrix in f32, where X is some finished rows of the factor. See
// product.wgsl and cholesky-rows.wgsl. A workgroup takes one block of 64 × 64.

struct Parameters {
  // The length of a row of X.
  stride: u32,
  firstPanel: u32,
  // The first panel to update.
  begin: u32,
  // The rows of X.
  depth: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> finished: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> matrix: array<vec4f>;

const ACROSS = 8u;
const DOWN = 8u;

fn locate(group: vec3u) -> Tile {
  let panel = p.begin + group.y;
  if (group.x > panel) {
    return Tile();
  }
  return Tile(PANEL_QUADS * vec2u(group.x, panel), vec2u(PANEL_QUADS * (panel + 1)), 0, p.depth);
}

fn wanted(at: vec2u) -> bool {
  return at.x <= at.y;
}

fn firstNonzero(quad: u32) -> u32 {
  return 0;
}

fn leftRow(k: u32) -> u32 {
  return k * p.stride;
}

fn rightRow(k: u32) -> u32 {
  return k * p.stride;
}

fn leftQuad(index: u32) -> vec4f {
  return finished[index];
}

fn rightQuad(index: u32) -> vec4f {
  return finished[index];
}

fn resultRow(i: u32) -> Place {
  return Place(rowStart(i, p.firstPanel), 1);
}

fn store(index: u32, quad: vec4f) {
  matrix[index] -= quad;
}
