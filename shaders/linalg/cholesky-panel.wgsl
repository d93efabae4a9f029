// Solves for a panel's entries left of its diagonal block, one quad of columns an invocation. See cholesky-rows.wgsl.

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
