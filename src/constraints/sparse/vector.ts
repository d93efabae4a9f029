// The part of the Schur matrix that comes from nonnegative and second-order blocks: a weighted sum of outer products
// of the data's columns.
import type { VectorCone } from '../../cones/cone.js';
import { type Columns, columnsOf } from '../../problem/columns.js';
import { rowDot } from '../../problem/operators.js';
import type { PackedBlock } from '../../problem/packed.js';
import type { SchurTarget } from '../part.js';
import { outerProductCost } from './outer-products.js';

export class VectorSchur {
  readonly cost: number;
  private readonly columns: Columns;
  /** For a second-order block, the product of the data with w. */
  private readonly along: Float64Array;
  private readonly diagonal: Float64Array;

  constructor(
    private readonly cone: VectorCone,
    private readonly block: PackedBlock,
    private readonly rowScale: Float64Array,
  ) {
    const m = rowScale.length;
    this.columns = columnsOf(block, rowScale);
    this.along = new Float64Array(block.type === 'second-order' ? block.rows.constraints.length : 0);
    this.diagonal = new Float64Array(block.size);
    const { start } = this.columns;
    this.cost = outerProductCost(this.along.length, m);
    for (let j = 0; j < block.size; j++) this.cost += outerProductCost(start[j + 1] - start[j], m);
  }

  addTo(to: SchurTarget, frame: Float64Array): void {
    const { diagonal, along } = this;
    const { start, constraint, value } = this.columns;
    const term = this.cone.squaredScaling(frame, diagonal);
    for (let j = 0; j < diagonal.length; j++)
      to.addOuterProduct(diagonal[j], constraint, value, start[j], start[j + 1]);
    if (!term) return;
    const { rows } = this.block;
    for (let r = 0; r < along.length; r++) along[r] = this.rowScale[rows.constraints[r]] * rowDot(rows, r, term.vector);
    to.addOuterProduct(term.weight, rows.constraints, along, 0, along.length);
  }
}
