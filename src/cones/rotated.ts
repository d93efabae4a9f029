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
