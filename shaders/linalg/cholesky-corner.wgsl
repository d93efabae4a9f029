// Factors a panel's diagonal block, with one invocation for each quad of columns. See cholesky-rows.wgsl.
// A row whose pivot is lost in rounding is all zeros, with −1 on the diagonal.

var<workgroup> pivot: Sum;

@compute @workgroup_size(PANEL_QUADS)
fn main(@builtin(local_invocation_index) own: u32) {
  let quad = PANEL_QUADS * p.panel + own;
  let columns = 4 * own + vec4u(0, 1, 2, 3);
  for (var step = 0u; step < PANEL; step++) {
    let k = PANEL - 1 - step;
    let sums = remainder(k, quad);
    if (own == k / 4) {
      pivot = sumAt(sums, k % 4);
    }
    workgroupBarrier();
    var entries = Entries();
    var diagonal = wholeEntry(1);
    if (PANEL * p.panel + k < p.order) {
      diagonal = wholeEntry(-1);
      if (sumValue(pivot) > LEAST_PIVOT) {
        diagonal = root(pivot);
        entries = choose(divide(sums, diagonal), wholeEntry(0), columns > vec4u(k));
      }
    }
    finish(k, quad, choose(entries, diagonal, columns == vec4u(k)));
    storageBarrier();
    workgroupBarrier();
  }
}
