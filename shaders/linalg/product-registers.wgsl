// The variant of product.wgsl that reads its operands straight into registers, for 8 × 16 entries an invocation.
// It has no barriers, which software drivers are slow at, and each invocation skips the work that it does not need.

// Four adjacent quads.
alias Strip = mat4x4f;

fn storeStrip(tile: Tile, place: Place, quad: u32, strip: Strip) {
  storeQuad(tile, place, quad, strip[0]);
  storeQuad(tile, place, quad + 1, strip[1]);
  storeQuad(tile, place, quad + 2, strip[2]);
  storeQuad(tile, place, quad + 3, strip[3]);
}

@compute @workgroup_size(ACROSS / 2, DOWN)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let tile = locate(group);
  let at = tile.corner + vec2u(4, 2) * local.xy;
  if (any(at >= tile.quads) || !wanted(at)) {
    return;
  }
  // Past an edge the last quad is read again, and the sums made from it are not stored.
  let leftQuads = min(at.y + vec2u(0, 1), vec2u(tile.quads.y - 1));
  let rightQuads = min(at.x + vec4u(0, 1, 2, 3), vec4u(tile.quads.x - 1));
  var sums: Sums;
  for (var k = max(tile.begin, firstNonzero(at.y)); k < tile.end; k++) {
    let x = leftRow(k) + leftQuads;
    let y = rightRow(k) + rightQuads;
    let strip = Strip(rightQuad(y.x), rightQuad(y.y), rightQuad(y.z), rightQuad(y.w));
    accumulate(&sums, leftQuad(x.x), leftQuad(x.y), strip);
  }
  storeSums(tile, at, sums);
}
