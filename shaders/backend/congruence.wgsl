// The task that forms svec(Lᵀ A[pivots, pivots] L) for every constraint of a panel. See product.wgsl.
//
// A panel has one row for each position of the packed triangles, and the constraints lie along that row. So one line
// (a row or column) of all the matrices at once is a plain product with X = L, and pivoting only picks rows of Y:
//   first stage    T[line, j] = Σ L[k, j] A[pivots[line], pivots[k]]   for j ≤ line, over k ≥ j
//   second stage   B[i, line] = Σ L[k, i] T[k, line]                   for i ≥ line, over k ≥ i
// As L is triangular, only these triangles are needed: 2n³/3 flops and then n³/3.

struct Parameters {
  quads: u32,
  // Where this dispatch's first job lies in `table`.
  jobs: u32,
  secondStage: u32,
}

// One line of one block, for 8 × DOWN columns of L from the quad `corner` on.
struct Job {
  order: u32,
  // Where the block starts in `factors`, in `table` and in a panel.
  factor: u32,
  pivots: u32,
  position: u32,
  line: u32,
  corner: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
// The pivots of all blocks, and then the jobs.
@group(0) @binding(1) var<storage> table: array<u32>;
@group(0) @binding(2) var<storage> factors: array<vec4f>;
@group(0) @binding(3) var<storage> source: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> result: array<vec4f>;

const ACROSS = 16u;
const DOWN = 4u;

var<private> job: Job;
var<private> sourceLine: u32;

fn locate(group: vec3u) -> Tile {
  let at = p.jobs + 6 * group.y;
  // A copy that is not `private`, because the bounds of a loop with barriers must be provably uniform.
  let own = Job(table[at], table[at + 1], table[at + 2], table[at + 3], table[at + 4], table[at + 5]);
  job = own;
  sourceLine = pivoted(own.line);
  let begin = max(4 * own.corner, own.line * p.secondStage);
  return Tile(vec2u(2 * ACROSS * group.x, own.corner), vec2u(p.quads, (own.order + 3) / 4), begin, own.order);
}

fn pivoted(index: u32) -> u32 {
  return select(table[job.pivots + index], index, p.secondStage == 1);
}

// Where the entry (i, j) of this block's matrices starts in a panel.
fn entry(i: u32, j: u32) -> u32 {
  let row = max(i, j);
  return (job.position + row * (row + 1) / 2 + min(i, j)) * p.quads;
}

fn wanted(at: vec2u) -> bool {
  return select(4 * at.y <= job.line, 4 * at.y + 7 >= job.line, p.secondStage == 1);
}

fn firstNonzero(quad: u32) -> u32 {
  return 4 * quad;
}

fn leftRow(k: u32) -> u32 {
  return job.factor + k * ((job.order + 3) / 4);
}

fn rightRow(k: u32) -> u32 {
  return entry(sourceLine, pivoted(k));
}

fn leftQuad(index: u32) -> vec4f {
  return factors[index];
}

fn rightQuad(index: u32) -> vec4f {
  return source[index];
}

fn resultRow(i: u32) -> Place {
  let second = p.secondStage == 1;
  let inside = select(i <= job.line, i >= job.line && i < job.order, second);
  return Place(entry(i, job.line), f32(inside) * select(1.0, sqrt(2.0), second && i != job.line));
}

fn store(index: u32, quad: vec4f) {
  result[index] = quad;
}
