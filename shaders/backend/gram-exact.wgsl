// Adds one submatrix of the exact Gram matrix of the listed columns of B to `totals`, in integers: WGSL may reassociate
// floating-point sums, which defeats every compensated method.
//
// Each row of B is scaled by a power of two to a norm of at most 2²⁷ and rounded. An entry is then 2¹² high + low
// with |low| ≤ 2¹¹, and a sum of products is 2²⁴ top + 2¹² middle + bottom. By Cauchy–Schwarz, |top| stays near
// 2³⁰ or below however long the sum, and a run of 32 terms adds at most 2·2¹⁵·2¹¹·√32 < 2³⁰ to `middle`.

struct Parameters {
  quads: vec2u,
  begin: u32,
  end: u32,
  // Where the scales of the two panels' rows start, in quads.
  scales: vec2u,
  diagonal: u32,
}

// Four sums, each 2²⁴ top + rest with 0 ≤ rest < 2²⁴.
struct Total {
  top: vec4i,
  rest: vec4i,
}

struct Limbs {
  top: vec4i,
  middle: vec4i,
  bottom: vec4i,
}

struct Slices {
  high: vec4i,
  low: vec4i,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage> columns: array<u32>;
@group(0) @binding(2) var<storage> scales: array<vec4f>;
@group(0) @binding(3) var<storage> leftPanel: array<vec4f>;
@group(0) @binding(4) var<storage> rightPanel: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> totals: array<Total>;

const RUN = 32u;

fn slice(scaled: vec4f) -> Slices {
  let whole = vec4i(round(scaled));
  let high = (whole + 2048) >> vec4u(12);
  return Slices(high, whole - 4096 * high);
}

fn add(sum: Limbs, high: i32, low: i32, y: Slices) -> Limbs {
  return Limbs(sum.top + high * y.high, sum.middle + high * y.low + low * y.high, sum.bottom + low * y.low);
}

fn carry(sum: Limbs) -> Limbs {
  let middle = sum.middle + (sum.bottom >> vec4u(12));
  return Limbs(sum.top + (middle >> vec4u(12)), middle & vec4i(4095), sum.bottom & vec4i(4095));
}

fn load(index: u32) -> Limbs {
  return Limbs(totals[index].top, vec4i(), totals[index].rest);
}

fn store(index: u32, sum: Limbs) {
  totals[index] = Total(sum.top, 4096 * sum.middle + sum.bottom);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) at: vec3u) {
  if (any(at.xy >= p.quads) || (p.diagonal == 1 && at.x > at.y)) {
    return;
  }
  let leftScale = scales[p.scales.y + at.y];
  let rightScale = scales[p.scales.x + at.x];
  let index = (4 * at.y + vec4u(0, 1, 2, 3)) * p.quads.x + at.x;
  var sum0 = load(index.x);
  var sum1 = load(index.y);
  var sum2 = load(index.z);
  var sum3 = load(index.w);
  for (var run = p.begin; run < p.end; run += RUN) {
    let end = min(run + RUN, p.end);
    for (var k = run; k < end; k++) {
      let x = slice(leftScale * leftPanel[columns[k] * p.quads.y + at.y]);
      let y = slice(rightScale * rightPanel[columns[k] * p.quads.x + at.x]);
      sum0 = add(sum0, x.high.x, x.low.x, y);
      sum1 = add(sum1, x.high.y, x.low.y, y);
      sum2 = add(sum2, x.high.z, x.low.z, y);
      sum3 = add(sum3, x.high.w, x.low.w, y);
    }
    sum0 = carry(sum0);
    sum1 = carry(sum1);
    sum2 = carry(sum2);
    sum3 = carry(sum3);
  }
  store(index.x, sum0);
  store(index.y, sum1);
  store(index.z, sum2);
  store(index.w, sum3);
}
