// Vectors of length 3, and matrices of order 3 that lie row by row at an offset in an array. No output may overlap an input.

export function vectors(count: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(3));
}

export function load(from: Float64Array, at: number, out: Float64Array): void {
  out[0] = from[at];
  out[1] = from[at + 1];
  out[2] = from[at + 2];
}

export function dot(a: Float64Array, b: Float64Array): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** out = a + factor × b. It may be either of them. */
export function add(a: Float64Array, factor: number, b: Float64Array, out: Float64Array): void {
  out[0] = a[0] + factor * b[0];
  out[1] = a[1] + factor * b[1];
  out[2] = a[2] + factor * b[2];
}

export function cross(a: Float64Array, b: Float64Array, out: Float64Array): void {
  out[0] = a[1] * b[2] - a[2] * b[1];
  out[1] = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
}

/** out = M x, where x is at `from` and out at `to`. */
export function apply(M: Float64Array, at: number, x: Float64Array, out: Float64Array, from = 0, to = 0): void {
  const a = x[from];
  const b = x[from + 1];
  const c = x[from + 2];
  out[to] = M[at] * a + M[at + 1] * b + M[at + 2] * c;
  out[to + 1] = M[at + 3] * a + M[at + 4] * b + M[at + 5] * c;
  out[to + 2] = M[at + 6] * a + M[at + 7] * b + M[at + 8] * c;
}

/** out = Mᵀ x */
export function applyTransposed(
  M: Float64Array,
  at: number,
  x: Float64Array,
  out: Float64Array,
  from = 0,
  to = 0,
): void {
  const a = x[from];
  const b = x[from + 1];
  const c = x[from + 2];
  out[to] = M[at] * a + M[at + 3] * b + M[at + 6] * c;
  out[to + 1] = M[at + 1] * a + M[at + 4] * b + M[at + 7] * c;
  out[to + 2] = M[at + 2] * a + M[at + 5] * b + M[at + 8] * c;
}

/** out = A B, for an A that fills its array. */
export function multiply(A: Float64Array, B: Float64Array, at: number, out: Float64Array, to: number): void {
  for (let i = 0; i < 9; i += 3) applyTransposed(B, at, A, out, i, to + i);
}

/** out = M⁻ᵀ, by cofactors. Their accuracy does not depend on the scales of M's rows. */
export function invertTransposed(M: Float64Array, at: number, out: Float64Array, to: number): void {
  for (let i = 0; i < 9; i += 3) {
    const p = at + ((i + 3) % 9);
    const q = at + ((i + 6) % 9);
    out[to + i] = M[p + 1] * M[q + 2] - M[p + 2] * M[q + 1];
    out[to + i + 1] = M[p + 2] * M[q] - M[p] * M[q + 2];
    out[to + i + 2] = M[p] * M[q + 1] - M[p + 1] * M[q];
  }
  const factor = 1 / (M[at] * out[to] + M[at + 1] * out[to + 1] + M[at + 2] * out[to + 2]);
  for (let i = to; i < to + 9; i++) out[i] *= factor;
}
