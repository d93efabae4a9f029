import type { SparseRows } from '../../problem/packed.js';
import type { SchurSummand } from '../part.js';

/** A PSD block of order `n` on the sparse route. Each row stands for its entries times its constraint's scale. */
export interface SparseSummand extends SchurSummand {
  readonly kind: 'sparse';
  readonly block: number;
  readonly n: number;
  readonly rows: SparseRows;
  readonly rowScale: Float64Array;
}
