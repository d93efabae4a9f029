// The variant of product.wgsl that reads its operands straight into registers. It has no barriers, which software
// drivers are slow at, and each invocation skips the work that it alone does not need.

@compute @workgroup_size(ACROSS, DOWN)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let tile = locate(group);
  let at = tile.corner + 2 * local.xy;
  if (any(at >= tile.quads) || !wanted(at)) {
    return;
  }
  let next = min(at + 1, tile.quads - 1);
  var sums: Sums;
  for (var k = max(tile.begin, firstNonzero(at.y)); k < tile.end; k++) {
    let x = leftRow(k);
    let y = rightRow(k);
    accumulate(&sums, leftQuad(x + at.y), leftQuad(x + next.y), rightQuad(y + at.x), rightQuad(y + next.x));
  }
  storeSums(tile, at, 1, sums);
}
