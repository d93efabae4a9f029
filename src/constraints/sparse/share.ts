import type { SparseRows } from '../../problem/packed.js';
import type { SchurShare } from '../part.js';

/** A PSD block of order `n` on the sparse route. Each row stands for its entries times its constraint's scale. */
export interface SparseShare extends SchurShare {
  readonly kind: 'sparse';
  readonly block: number;
  readonly n: number;
  readonly rows: SparseRows;
  readonly rowScale: Float64Array;
}
