// The arithmetic of cholesky-rows.wgsl in plain f32. numbers-fixed.wgsl explains each name.

alias Sums = vec4f;
alias Sum = f32;
alias Entries = vec4f;
alias Entry = f32;

// A few roundings of the unit diagonal.
const LEAST_PIVOT = 2.5e-7;
const LARGEST_ENTRY = 1.125;

fn loadSums(index: u32) -> Sums {
  return matrix[index];
}

fn sumAt(sums: Sums, lane: u32) -> Sum {
  return sums[lane];
}

fn sumValue(sum: Sum) -> f32 {
  return sum;
}

fn entryAt(entries: Entries, lane: u32) -> Entry {
  return entries[lane];
}

fn wholeEntry(value: i32) -> Entry {
  return f32(value);
}

fn values(entries: Entries) -> vec4f {
  return entries;
}

fn choose(entries: Entries, other: Entry, replaced: vec4<bool>) -> Entries {
  return select(entries, vec4f(other), replaced);
}

fn minusProduct(sums: Sums, x: Entry, y: Entries) -> Sums {
  return sums - x * y;
}

fn root(sum: Sum) -> Entry {
  return sqrt(sum);
}

fn divide(sums: Sums, divisor: Entry) -> Entries {
  return clamp(sums / divisor, vec4f(-LARGEST_ENTRY), vec4f(LARGEST_ENTRY));
}
