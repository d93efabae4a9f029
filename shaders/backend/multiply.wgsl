// B v for two vectors at once, on one panel. Each layer of `partials` takes `depth` columns of B, and holds the
// two results side by side.

struct Parameters {
  width: u32,
  quads: u32,
  depth: u32,
  // When set, the first result sums the squares of the entries, which gives the norms of B's rows.
  squared: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> vectors: array<vec2f>;
@group(0) @binding(2) var<storage> panel: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> partials: array<vec4f>;

fn term(product: vec4f) -> vec4f {
  return product * select(vec4f(1), product, p.squared == 1);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let item = itemOf(invocation, groups);
  let layer = item / p.quads;
  let quad = item % p.quads;
  let begin = layer * p.depth;
  if (begin >= p.width) {
    return;
  }
  let end = min(begin + p.depth, p.width);
  var first = vec4f();
  var second = vec4f();
  for (var column = begin; column < end; column++) {
    let entries = panel[column * p.quads + quad];
    let v = vectors[column];
    first += entries * select(vec4f(v.x), entries, p.squared == 1);
    second += entries * v.y;
  }
  partials[2 * item] = vec4f(first.x, second.x, first.y, second.y);
  partials[2 * item + 1] = vec4f(first.z, second.z, first.w, second.w);
}
