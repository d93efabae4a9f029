// Adds a tile of the Gram matrix G of a block's scaled vectors to the Schur matrix. An entry of M is the sum of ±G[k, l]²
// over the vectors k of one constraint and l of another, and an invocation takes one entry.
//
// It is joined to low-rank-f32.wgsl or low-rank-fixed.wgsl, which declare `tile` and `matrix`, and define
//   Sum                            an entry's sum so far
//   addSquare(sum, index, times)   that, with a multiple of the square of the tile's entry at an index
//   addToMatrix(index, sum)

struct Parameters {
  // The runs of the tile's columns (x) and rows (y).
  firstRun: vec2u,
  endRun: vec2u,
  // The vectors of its first column and row.
  corner: vec2u,
  stride: u32,
  firstPanel: u32,
  // In fixed point, the bits by which G's leading parts are too long.
  shift: u32,
}

// The vectors begin ≤ k < end, which are those of a constraint that lie in one panel.
struct Run {
  constraint: u32,
  begin: u32,
  end: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> runs: array<Run>;
@group(0) @binding(2) var<storage> signs: array<i32>;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
  let at = p.firstRun + invocation.xy;
  if (any(at >= p.endRun) || at.x > at.y) {
    return;
  }
  let row = runs[at.y];
  let column = runs[at.x];
  // Within one constraint, (l, k) is a term of the same entry.
  let mirrored = select(1, 2, row.constraint == column.constraint);
  var sum: Sum;
  for (var k = row.begin; k < row.end; k++) {
    let start = (k - p.corner.y) * p.stride;
    for (var l = column.begin; l < min(column.end, k + 1); l++) {
      sum = addSquare(sum, start + (l - p.corner.x), signs[k] * signs[l] * select(mirrored, 1, k == l));
    }
  }
  addToMatrix(4 * rowStart(row.constraint, p.firstPanel) + column.constraint, sum);
}
