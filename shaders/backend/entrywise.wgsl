// The small steps between products with B and solves with M, which spare them a round trip to the host. Each works on
// two vectors side by side, with a coefficient for each entry.

struct Parameters {
  count: u32,
  step: u32,
}

struct Coefficient {
  value: f32,
  index: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> coefficients: array<Coefficient>;
@group(0) @binding(2) var<storage, read_write> own: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> indexed: array<vec2f>;

// As `rowNorm` has it on the host.
const SMALLEST_NORM = 0x1p-40f;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) invocation: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let i = itemOf(invocation, groups);
  if (i >= p.count) {
    return;
  }
  let c = coefficients[i];
  switch (p.step) {
    // From a row's sum of squares to the coefficient and 1, each over its norm.
    case 0u: { own[i] = vec2f(c.value, 1) / max(sqrt(own[i].x), SMALLEST_NORM); }
    case 1u: { indexed[c.index] -= c.value * own[i]; }
    default: { own[i] = c.value * indexed[c.index]; }
  }
}
