// The rotated second-order cone is the second-order cone after the map (x₀, x₁) ↦ (x₀ + x₁, x₀ − x₁)/√2, which is
// orthogonal and its own inverse. So the data, X and Z all go through the same map, both ways.
import { type Embedding, mapEntries } from './embedding.js';

function rotate(x: Float64Array): Float64Array {
  const rotated = x.slice();
  rotated[0] = (x[0] + x[1]) * Math.SQRT1_2;
  rotated[1] = (x[0] - x[1]) * Math.SQRT1_2;
  return rotated;
}

export const rotated: Embedding = {
  embedData: (block) =>
    mapEntries(block, { type: 'second-order', size: block.size }, (position, value, emit) => {
      if (position > 1) return emit(position, value);
      emit(0, value * Math.SQRT1_2);
      emit(1, (position === 0 ? value : -value) * Math.SQRT1_2);
    }),
  embedPoint: rotate,
  restorePoint: rotate,
};

/** (x₀, x₁) ↦ (p x₀ + q x₁, p x₀ − q x₁) */
function mix(x: Float64Array, p: number, q: number): Float64Array {
  return x.with(0, p * x[0] + q * x[1]).with(1, p * x[0] - q * x[1]);
}

/** (x₀, x₁) ↦ (p (x₀ + x₁), q (x₀ − x₁)) */
function unmix(x: Float64Array, p: number, q: number): Float64Array {
  return x.with(0, p * (x[0] + x[1])).with(1, q * (x[0] - x[1]));
}

/**
 * X ↦ (x₀/2 + x₁, x₀/2 − x₁) gives the second-order cone too. It is not orthogonal, but it leaves exact data exact.
 * Double-double needs that: it would take the rounding of √2 for data, and find an optimum where there is only a ray.
 */
export const exactlyRotated: Embedding = {
  embedData: (block) =>
    mapEntries(block, { type: 'second-order', size: block.size }, (position, value, emit) => {
      if (position > 1) return emit(position, value);
      emit(0, position === 0 ? value : value / 2);
      emit(1, position === 0 ? value : -value / 2);
    }),
  embedPoint: (x, _size, side) => (side === 'X' ? mix(x, 0.5, 1) : mix(x, 1, 0.5)),
  restorePoint: (x, _size, side) => (side === 'X' ? unmix(x, 1, 0.5) : unmix(x, 0.5, 1)),
};
