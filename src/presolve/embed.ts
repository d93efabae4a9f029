import type { Embedding } from '../cones/embedding.js';
import { hermitian } from '../cones/hermitian.js';
import { exactlyRotated, rotated } from '../cones/rotated.js';
import type { PackedProblem } from '../problem/packed.js';
import type { BlockType } from '../problem/types.js';
import { blockwise, type Reduction } from './reduction.js';

const EMBEDDINGS: Record<BlockType, Embedding | null> = {
  psd: null,
  hermitian,
  nonnegative: null,
  free: null,
  'second-order': null,
  'rotated-second-order': rotated,
  exponential: null,
  power: null,
};

/** Replaces each cone that is the image of another. With `isExact` the map adds no rounding, and may change norms. */
export function embedCones(problem: PackedProblem, isExact = false): Reduction | null {
  const { blocks } = problem;
  const embeddings = blocks.map(({ type }) =>
    isExact && type === 'rotated-second-order' ? exactlyRotated : EMBEDDINGS[type],
  );
  if (!embeddings.some(Boolean)) return null;
  return {
    problem: { ...problem, blocks: blocks.map((block, k) => embeddings[k]?.embedData(block) ?? block) },
    reduce: blockwise((full, k, side) => embeddings[k]?.embedPoint(full, blocks[k].size, side) ?? full),
    restore: blockwise((full, k, side) => embeddings[k]?.restorePoint(full, blocks[k].size, side) ?? full),
  };
}
