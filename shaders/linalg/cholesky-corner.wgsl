// Factors a panel's diagonal block. See cholesky-rows.wgsl. A row whose pivot is lost in rounding is all zeros, with −1
// on the diagonal.
//
// The block stays in registers: an invocation holds one quad of every eighth row. Each finished row reaches the others
// through workgroup memory, so nothing that is written to storage is read back.

const SPACING = 8u;

var<workgroup> pivot: Sum;
var<workgroup> newest: array<Entries, PANEL_QUADS>;

// A quad of `row`, less what the newest finished row accounts for. Rows above the block's top are of no consequence.
fn updated(sums: Sums, row: u32, own: Entries) -> Sums {
  return minusProduct(sums, entryAt(newest[(row / 4) % PANEL_QUADS], row % 4), own);
}

fn finishedQuad(k: u32, sums: Sums, columns: vec4u) -> Entries {
  var entries = Entries();
  var diagonal = wholeEntry(1);
  if (PANEL * p.panel + k < p.order) {
    diagonal = wholeEntry(-1);
    if (sumValue(pivot) > LEAST_PIVOT) {
      diagonal = root(pivot);
      entries = choose(divide(sums, diagonal), wholeEntry(0), columns > vec4u(k));
    }
  }
  return choose(entries, diagonal, columns == vec4u(k));
}

@compute @workgroup_size(PANEL_QUADS, SPACING)
fn main(@builtin(local_invocation_id) own: vec3u) {
  let quad = PANEL_QUADS * p.panel + own.x;
  let columns = 4 * own.x + vec4u(0, 1, 2, 3);
  // held[t] is a quad of the row `last` − 8t. The loops over it have constant bounds, so that compilers unroll them.
  var last = PANEL - SPACING + own.y;
  var held: array<Sums, PANEL / SPACING>;
  for (var t = 0u; t < PANEL / SPACING; t++) {
    held[t] = loadSums(matrixAt(last - SPACING * t, quad));
  }
  for (var step = 0u; step < PANEL; step++) {
    let k = PANEL - 1 - step;
    let isOwn = last == k;
    if (isOwn && own.x == k / 4) {
      pivot = sumAt(held[0], k % 4);
    }
    workgroupBarrier();
    if (isOwn) {
      let entries = finishedQuad(k, held[0], columns);
      newest[own.x] = entries;
      finish(k, quad, entries);
      last -= SPACING;
      for (var t = 1u; t < PANEL / SPACING; t++) {
        held[t - 1] = held[t];
      }
    }
    workgroupBarrier();
    let entries = newest[own.x];
    for (var t = 0u; t < PANEL / SPACING; t++) {
      held[t] = updated(held[t], last - SPACING * t, entries);
    }
  }
}
