// Sizes by which to keep numbers inside the range of f32, where overflow gives any value and subnormals may be zero.

/** A power of two near the largest entry, or NaN if one is not finite. */
export function magnitude(vector: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < vector.length; i++) largest = Math.max(largest, Math.abs(vector[i]));
  return largest < Infinity ? 2 ** Math.floor(Math.log2(Math.max(largest, 2 ** -900))) : NaN;
}

/** The 2-norm of a vector of any size. */
export function safeNorm(vector: Float64Array): number {
  const size = magnitude(vector);
  const inverse = 1 / size;
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += (vector[i] * inverse) ** 2;
  return size * Math.sqrt(sum);
}
