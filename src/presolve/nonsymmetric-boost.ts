// The boosts of exponential and power cones: automorphisms x = T x′ that divide x₀/x₁ by 4ᵏ, as a rotated cone's do. A bound
// t ≥ aᵖ or t ≥ eᵃ is written with x₁ = 1 whatever the size of t, and they even the two out.
import { mapEntries } from '../cones/embedding.js';
import { exponentOf } from '../problem/nonsymmetric.js';
import type { PackedBlock } from '../problem/packed.js';
import type { Block } from '../problem/types.js';

/** For each entry, the logarithm to base 2 of its factor in the boost by k = 1. */
export function tiltsOf(block: Pick<Block, 'alpha'>): [number, number, number] {
  const alpha = exponentOf(block);
  return [2 * (1 - alpha), -2 * alpha, 0];
}

/** T is diagonal, but that it adds this times x₁ to x₂ in an exponential cone. */
function shearOf({ type }: Block, log: number): number {
  return type === 'exponential' ? 2 * log * Math.LN2 : 0;
}

export function boostNonsymmetric(block: PackedBlock, log: number): PackedBlock {
  const [tilts, shear] = [tiltsOf(block), shearOf(block, log)];
  return mapEntries(block, block, (position, value, emit) => {
    emit(position, value * 2 ** (tilts[position] * log));
    if (position === 2 && shear !== 0) emit(1, shear * value);
  });
}

/** T⁻¹x or Tᵀz. The opposite `log` undoes it. */
export function boostNonsymmetricPoint(block: Block, point: Float64Array, side: 'X' | 'Z', log: number): Float64Array {
  const tilts = tiltsOf(block);
  const boosted = point.map((value, i) => value * 2 ** (tilts[i] * (side === 'Z' ? log : -log)));
  if (side === 'Z') boosted[1] += shearOf(block, log) * point[2];
  else boosted[2] -= shearOf(block, log) * point[1];
  return boosted;
}

/** The boost that evens out x and z, or NaN if they do not show one. */
export function evenNonsymmetricBoost({ type }: Block, x: Float64Array, z: Float64Array): number {
  const log = Math.round((Math.log2(x[0] / x[1]) - Math.log2(z[0] / (type === 'exponential' ? -z[2] : z[1]))) / 4);
  return Number.isFinite(log) ? log : Number.NaN;
}
