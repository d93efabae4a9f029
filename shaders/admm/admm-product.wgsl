// The task C = α XᵀY + β P + γ I, on matrices that all have one stride. See product.wgsl.
//
// A symmetric C is summed below the diagonal only, and mirrored. What lies past a matrix's columns may be anything: it
// reaches only such places of C.

struct Parameters {
  rows: u32,
  columns: u32,
  inner: u32,
  // In quads.
  stride: u32,
  // The dispatch covers the rows of tiles from this one on.
  firstTile: u32,
  symmetric: u32,
  alpha: f32,
  beta: f32,
  gamma: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> left: array<vec4f>;
@group(0) @binding(2) var<storage> right: array<vec4f>;
@group(0) @binding(3) var<storage> addend: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

const ACROSS = 8u;
const DOWN = 8u;

fn locate(group: vec3u) -> Tile {
  let corner = 2 * vec2u(ACROSS, DOWN) * vec2u(group.x, p.firstTile + group.y);
  if (!wanted(corner)) {
    return Tile();
  }
  return Tile(corner, (vec2u(p.columns, p.rows) + 3) / 4, 0, p.inner);
}

fn wanted(at: vec2u) -> bool {
  return p.symmetric == 0 || at.x <= at.y;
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
  return left[index];
}

fn rightQuad(index: u32) -> vec4f {
  return right[index];
}

fn resultRow(i: u32) -> Place {
  return Place(i * p.stride, f32(i < p.rows));
}

fn store(index: u32, quad: vec4f) {
  let i = index / p.stride;
  let first = 4 * (index - i * p.stride);
  var values = p.alpha * quad + select(vec4f(), vec4f(p.gamma), first + vec4u(0, 1, 2, 3) == vec4u(i));
  if (p.beta != 0) {
    values += p.beta * addend[index];
  }
  let lanes = select(4, min(4, max(i + 1, first) - first), p.symmetric != 0);
  for (var lane = 0u; lane < lanes; lane++) {
    result[4 * index + lane] = values[lane];
    if (p.symmetric != 0) {
      result[4 * p.stride * (first + lane) + i] = values[lane];
    }
  }
}
