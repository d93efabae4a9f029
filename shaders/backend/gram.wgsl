// The task that adds one submatrix of the Schur matrix B Bᵀ to `partials`. See product.wgsl.
//
// A panel holds some rows of B, transposed, so X and Y are two panels and the sum runs over the listed columns of B.
// Each layer of the dispatch takes `depth` of them and has its own partial sum: that keeps a large GPU busy when
// there are few rows, and it keeps every f32 sum short.

struct Parameters {
  quads: vec2u,
  begin: u32,
  end: u32,
  depth: u32,
  // Set when X and Y are one panel, so that only the lower triangle is needed.
  diagonal: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> columns: array<u32>;
@group(0) @binding(2) var<storage> leftPanel: array<vec4f>;
@group(0) @binding(3) var<storage> rightPanel: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> partials: array<vec4f>;

const ACROSS = 8u;
const DOWN = 8u;

var<private> layer: u32;

fn locate(group: vec3u) -> Tile {
  layer = group.z;
  let corner = 2 * vec2u(ACROSS, DOWN) * group.xy;
  if (!wanted(corner)) {
    return Tile();
  }
  let begin = p.begin + group.z * p.depth;
  return Tile(corner, p.quads, begin, min(begin + p.depth, p.end));
}

fn wanted(at: vec2u) -> bool {
  return p.diagonal == 0 || at.x <= at.y;
}

fn firstNonzero(quad: u32) -> u32 {
  return 0;
}

fn leftRow(k: u32) -> u32 {
  return columns[k] * p.quads.y;
}

fn rightRow(k: u32) -> u32 {
  return columns[k] * p.quads.x;
}

fn leftQuad(index: u32) -> vec4f {
  return leftPanel[index];
}

fn rightQuad(index: u32) -> vec4f {
  return rightPanel[index];
}

fn resultRow(i: u32) -> Place {
  return Place((4 * layer * p.quads.y + i) * p.quads.x, f32(i < 4 * p.quads.y));
}

fn store(index: u32, quad: vec4f) {
  partials[index] += quad;
}
