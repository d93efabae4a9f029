// Adds a sparse PSD block's summand of the Schur matrix, from the nonzeros: for the entries (a, b) of one constraint and
// (c, d) of another, their weights times W[a, c] W[b, d] + W[a, d] W[b, c]. An invocation takes one entry of M.

struct Parameters {
  order: u32,
  firstPanel: u32,
  firstJob: u32,
}

// The entries begin ≤ e < end of a constraint. A job pairs them with the first `partners` of the block's constraints.
struct Run {
  constraint: u32,
  begin: u32,
  end: u32,
  partners: u32,
}

struct Nonzero {
  // The row, and the column times 2¹⁶.
  place: u32,
  weight: f32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
// The block's constraints, and then the jobs.
@group(0) @binding(1) var<storage> runs: array<Run>;
@group(0) @binding(2) var<storage> nonzeros: array<Nonzero>;
@group(0) @binding(3) var<storage> w: array<f32>;
@group(0) @binding(4) var<storage, read_write> matrix: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(workgroup_id) group: vec3u) {
  let job = runs[p.firstJob + group.y];
  if (invocation.x >= job.partners) {
    return;
  }
  let partner = runs[invocation.x];
  var total = 0.0;
  for (var e = job.begin; e < job.end; e++) {
    let own = nonzeros[e];
    let a = (own.place & 0xffff) * p.order;
    let b = (own.place >> 16) * p.order;
    var sum = 0.0;
    for (var f = partner.begin; f < partner.end; f++) {
      let other = nonzeros[f];
      let c = other.place & 0xffff;
      let d = other.place >> 16;
      sum += other.weight * (w[a + c] * w[b + d] + w[a + d] * w[b + c]);
    }
    total += own.weight * sum;
  }
  matrix[4 * rowStart(job.constraint, p.firstPanel) + partner.constraint] += total;
}
