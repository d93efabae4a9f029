// Fixed-point arithmetic for the Cholesky factor of a matrix with a unit diagonal, in which no number exceeds 1.
//
// A sum, which is an entry of what is left of the matrix, is 2⁻³⁰ (high + low): a 32-bit integer and an f32 remainder.
// An entry of the factor is 2⁻¹⁵ (high + low). The product of two high parts is exact, and the terms with a low part
// are 2⁻¹⁶ of the whole, so their f32 rounding is about 2⁻⁴⁰. No compiler can spoil that by reassociating.
//
// The shader declares `matrix`, which holds the sums' low parts, and `highParts`.

struct Sums {
  high: vec4i,
  low: vec4f,
}

struct Sum {
  high: i32,
  low: f32,
}

// Four entries of the factor, and one.
alias Entries = Sums;
alias Entry = Sum;

const ONE = 32768.0;
// Some tens of roundings.
const LEAST_PIVOT = 3e-11;
// Only a matrix that is not positive definite asks for more than 1.
const LARGEST_ENTRY = 1.125;

fn loadSums(index: u32) -> Sums {
  return Sums(highParts[index], matrix[index]);
}

// Keeps the low part small, so that it loses no more in the next sum.
fn storeSums(index: u32, sums: Sums) {
  let carry = round(sums.low);
  highParts[index] = sums.high + vec4i(carry);
  matrix[index] = sums.low - carry;
}

fn sumAt(sums: Sums, lane: u32) -> Sum {
  return Sum(sums.high[lane], sums.low[lane]);
}

fn sumValue(sum: Sum) -> f32 {
  return (f32(sum.high) + sum.low) / (ONE * ONE);
}

fn entryAt(entries: Entries, lane: u32) -> Entry {
  return sumAt(entries, lane);
}

fn wholeEntry(value: i32) -> Entry {
  return Entry(value * i32(ONE), 0);
}

// Rounded to f32.
fn values(entries: Entries) -> vec4f {
  return (vec4f(entries.high) + entries.low) / ONE;
}

fn choose(entries: Entries, other: Entry, replaced: vec4<bool>) -> Entries {
  return Entries(select(entries.high, vec4i(other.high), replaced), select(entries.low, vec4f(other.low), replaced));
}

fn minusProduct(sums: Sums, x: Entry, y: Entries) -> Sums {
  return Sums(sums.high - x.high * y.high, sums.low - ((f32(x.high) + x.low) * y.low + x.low * vec4f(y.high)));
}

// An f32 estimate gives the high part, and the exact remainder the low one. So in `divide`.
fn root(sum: Sum) -> Entry {
  let estimate = sqrt(f32(sum.high) + sum.low);
  let high = i32(round(estimate));
  return Entry(high, (f32(sum.high - high * high) + sum.low) / (f32(high) + estimate));
}

fn divide(sums: Sums, divisor: Entry) -> Entries {
  let size = f32(divisor.high) + divisor.low;
  let bound = vec4f(LARGEST_ENTRY * ONE);
  let high = vec4i(round(clamp((vec4f(sums.high) + sums.low) / size, -bound, bound)));
  let rest = vec4f(sums.high - high * divisor.high) + (sums.low - vec4f(high) * divisor.low);
  return Entries(high, clamp(rest / size, -bound, bound));
}
