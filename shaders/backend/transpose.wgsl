// Moves uploaded rows of constraint data into a panel, in which the constraints lie side by side.

struct Parameters {
  width: u32,
  rows: u32,
  quads: u32,
  // Where in the panel the uploaded rows go.
  firstQuad: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> uploaded: array<f32>;
@group(0) @binding(2) var<storage, read_write> panel: array<vec4f>;

fn entry(row: u32, column: u32) -> f32 {
  return select(0.0, uploaded[min(row, p.rows - 1) * p.width + column], row < p.rows);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  let uploadedQuads = (p.rows + 3) / 4;
  let column = item / uploadedQuads;
  let quad = item % uploadedQuads;
  if (column < p.width) {
    let row = 4 * quad;
    let entries = vec4f(entry(row, column), entry(row + 1, column), entry(row + 2, column), entry(row + 3, column));
    panel[column * p.quads + p.firstQuad + quad] = entries;
  }
}
