// Adds one panel's part of Bᵀ u to `partials`, for two vectors at once. Adjacent invocations share a column of B,
// so that their loads coalesce, and each has a layer of its own.

struct Parameters {
  width: u32,
  quads: u32,
  layers: u32,
  // The length of a layer.
  stride: u32,
  // Where the panel's rows start in the vectors, in quads.
  firstQuad: u32,
  // When set, the second result sums the squares of its terms, which gives the weighted norms of B's columns.
  squared: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
// For each row, its entry in the first vector and in the second: two rows a quad.
@group(0) @binding(1) var<storage> vectors: array<vec4f>;
@group(0) @binding(2) var<storage> panel: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> partials: array<vec2f>;

fn term(product: vec4f) -> vec4f {
  return product * select(vec4f(1), product, vec2(false, p.squared == 1).xyxy);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  let column = item / p.layers;
  let layer = item % p.layers;
  if (column >= p.width) {
    return;
  }
  var sum = vec4f();
  for (var quad = layer; quad < p.quads; quad += p.layers) {
    let entries = panel[column * p.quads + quad];
    let at = 2 * (p.firstQuad + quad);
    sum += term(entries.xxyy * vectors[at]) + term(entries.zzww * vectors[at + 1]);
  }
  partials[layer * p.stride + column] += sum.xy + sum.zw;
}
