// The task that forms the columns of the partial Schur matrix for every constraint of a panel of svec(A), for one
// block. See product.wgsl, and congruence.wgsl for how one line of all the matrices makes a product. With X = [U Γ]:
//   first stage    T[line, j] = √2 Σ U[k, j] A[line, k]
//   second stage   Σ X[k, c] T[k, line], which gives svec(UᵀAU) and, after it, √2 ΓᵀAU column by column

struct Parameters {
  quads: u32,
  order: u32,
  // The columns of U, a multiple of eight.
  rank: u32,
  secondStage: u32,
  // A job is one tile of X's columns for one line.
  firstJob: u32,
  tilesALine: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> factors: array<vec4f>;
@group(0) @binding(2) var<storage> source: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> result: array<vec4f>;

const ACROSS = 16u;
const DOWN = 4u;

var<private> line: u32;
// Of the row of Y that was last asked for. svec leaves the diagonal without its √2.
var<private> rowWeight: f32;

fn triangle(n: u32) -> u32 {
  return n * (n + 1) / 2;
}

fn factorQuads() -> u32 {
  return (p.rank + p.order + 3) / 4;
}

fn locate(group: vec3u) -> Tile {
  let job = p.firstJob + group.y;
  line = job / p.tilesALine;
  let corner = 2 * vec2u(ACROSS * group.x, DOWN * (job % p.tilesALine));
  let quads = vec2u(p.quads, select(p.rank / 4, factorQuads(), p.secondStage == 1));
  return Tile(corner, quads, firstNonzero(corner.y), p.order);
}

fn wanted(at: vec2u) -> bool {
  return p.secondStage == 0 || 4 * at.y <= line || 4 * at.y >= p.rank;
}

fn firstNonzero(quad: u32) -> u32 {
  return max(4 * quad, p.rank) - p.rank;
}

fn leftRow(k: u32) -> u32 {
  return k * factorQuads();
}

fn rightRow(k: u32) -> u32 {
  let second = p.secondStage == 1;
  rowWeight = select(1.0, sqrt(2.0), !second && k == line);
  return select(triangle(max(line, k)) + min(line, k), line * p.order + k, second) * p.quads;
}

fn leftQuad(index: u32) -> vec4f {
  return factors[index];
}

fn rightQuad(index: u32) -> vec4f {
  return rowWeight * source[index];
}

fn resultRow(c: u32) -> Place {
  if (p.secondStage == 0) {
    return Place((c * p.order + line) * p.quads, f32(c < p.rank));
  }
  if (c < p.rank) {
    return Place((triangle(line) + c) * p.quads, select(f32(c < line), sqrt(0.5), c == line));
  }
  return Place((triangle(p.rank) + line * p.order + c - p.rank) * p.quads, f32(c - p.rank < p.order));
}

fn store(index: u32, quad: vec4f) {
  result[index] = quad;
}
