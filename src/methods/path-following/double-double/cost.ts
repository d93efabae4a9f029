// What the double-double iteration would take, from the problem's shape alone. So no status depends on a machine's load.
import { isSeparable } from '../../../problem/block-types.js';
import { splitFactors } from '../../../problem/factors.js';
import { fullLength, type PackedBlock, type PackedProblem, triangle } from '../../../problem/packed.js';

/** Double-double multiply-adds that one core does in a few seconds. */
export const FEW_SECONDS = 4e9;
/** The products of an iteration on a PSD block take this times n³ multiply-adds, and its passes over vectors this many an entry. */
const PRODUCTS = 22;
const PASSES = 200;
/** The calls for one block take as long as this many multiply-adds. */
const BLOCK_OVERHEAD = 30_000;
/** A multiply-add that goes by an index takes as long as this many in a product. */
const INDEXED = 3;
/** In double-double numbers: vectors of all blocks, and further matrices of each order. */
const VECTORS = 24;
const SCRATCH_MATRICES = 6;
export const BYTES_A_NUMBER = 16;
const BYTES_AN_ENTRY = 32;

export interface DdCost {
  /** Double-double multiply-adds an iteration. */
  readonly work: number;
  /** The part of that which f64 cannot save by any structure. */
  readonly coneWork: number;
  /** The further work of factoring M by orthogonalization. */
  readonly orthogonalWork: number;
  readonly bytes: number;
}

/** The number of entries in each row. Factors are multiplied out, into a high and a low part. */
function rowLengths(block: PackedBlock): number[] {
  const { rest, factors } = splitFactors(block);
  const { rows, cost, size } = rest;
  const lengths: number[] = [];
  for (let r = 0; r < rows.constraints.length; r++)
    lengths.push(rows.kind === 'dense' ? cost.length : rows.start[r + 1] - rows.start[r]);
  for (let r = 0; r < (factors?.constraints.length ?? 0); r++) lengths.push(2 * triangle(size));
  return lengths;
}

export function doubleDoubleCost({ blocks, b }: PackedProblem): DdCost {
  const m = b.length;
  const free = blocks.find(({ type }) => type === 'free')?.size ?? 0;
  const length = blocks.reduce((sum, block) => sum + fullLength(block), 0);
  const orders = new Set(blocks.filter(({ type }) => type === 'psd').map(({ size }) => size));
  let [schur, coneWork, entries, images] = [(m + free) ** 3 / 6, PASSES * length, 0, 0];
  for (const block of blocks) {
    const { type, size: n } = block;
    const lengths = rowLengths(block);
    const count = lengths.reduce((sum, own) => sum + own, 0);
    entries += count;
    coneWork += BLOCK_OVERHEAD;
    if (type === 'psd') {
      coneWork += PRODUCTS * n ** 3;
      images += 2 * n ** 3;
      schur += (INDEXED * lengths.length * count) / 2;
      for (const own of lengths) schur += INDEXED * own * n + (Math.min(n, 2 * own) / 2 + INDEXED) * n * n;
    } else schur += (INDEXED * (count ** 2 / n + (isSeparable(block) ? 0 : lengths.length ** 2))) / 2;
  }
  const scratch = [...orders].reduce((sum, n) => sum + SCRATCH_MATRICES * n * n, 0);
  return {
    work: schur + coneWork,
    coneWork,
    orthogonalWork: m * (images + 2 * m * length),
    bytes: BYTES_A_NUMBER * (m * m + free * (m + free) + VECTORS * length + scratch) + BYTES_AN_ENTRY * entries,
  };
}
