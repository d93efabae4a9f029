// Solves for a panel's entries left of its diagonal block, one quad of columns an invocation. See cholesky-rows.wgsl.

// The quad that holds the diagonal entry of the panel's row k.
fn diagonalQuad(k: u32) -> u32 {
  return PANEL_QUADS * p.panel + k / 4;
}

// A quad of row k, less what the rows below it in the panel account for.
fn remainder(k: u32, quad: u32) -> Sums {
  var sums = loadSums(matrixAt(k, quad));
  for (var r = k + 1; r < PANEL; r++) {
    sums = minusProduct(sums, entryAt(finished[finishedAt(r, diagonalQuad(k))], k % 4), finished[finishedAt(r, quad)]);
  }
  return sums;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
  let quad = invocation.x;
  if (quad >= PANEL_QUADS * p.panel) {
    return;
  }
  for (var step = 0u; step < PANEL; step++) {
    let k = PANEL - 1 - step;
    let corner = finished[finishedAt(k, diagonalQuad(k))];
    var entries = Entries();
    if (values(corner)[k % 4] > 0) {
      entries = divide(remainder(k, quad), entryAt(corner, k % 4));
    }
    finish(k, quad, entries);
  }
}
