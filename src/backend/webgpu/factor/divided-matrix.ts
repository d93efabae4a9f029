import type { Blocks } from '../../../cones/product.js';
import type { Precision } from '../../../constraints/dense/group.js';
import type { SchurSummand, SchurTarget } from '../../../constraints/part.js';
import { addScaled, dot } from '../../../linalg/dense/vector.js';
import type { PackedTriangle } from '../../../linalg/packed/triangle.js';
import type { Checkpoint } from '../../../runtime/checkpoint.js';
import { DenseSchurMatrix } from '../../cpu/schur-matrix.js';

/** M as the sum of what the host has formed, if anything, and of summands that are left to the device. */
export interface DividedSchur {
  readonly scaling: Blocks;
  readonly host: PackedTriangle | null;
  readonly summands: readonly SchurSummand[];
}

/** The host's M, which may lack the device's summands, and which the host's own factorization can take over. */
export class DividedSchurMatrix extends DenseSchurMatrix {
  /** Set this when the whole of M is in the triangle, to spare the next `assemble` its work. */
  isCurrent = false;
  private lifted: Blocks | undefined;

  override async assemble(
    scaling: Blocks,
    precision: Precision,
    checkpoint: Checkpoint,
    delegate?: SchurTarget['delegate'],
  ): Promise<boolean> {
    const { isCurrent } = this;
    this.isCurrent = false;
    return isCurrent || super.assemble(scaling, precision, checkpoint, delegate);
  }

  /** Forms all but the summands that `isTaken` picks. */
  async divide(
    scaling: Blocks,
    precision: Precision,
    checkpoint: Checkpoint,
    isTaken: (summand: SchurSummand) => boolean,
  ): Promise<DividedSchur> {
    const summands: SchurSummand[] = [];
    const delegate = (summand: SchurSummand): boolean => isTaken(summand) && summands.push(summand) > 0;
    const hasHostPart = await this.assemble(scaling, precision, checkpoint, delegate);
    return { scaling, host: hasHostPart ? this.triangle : null, summands };
  }

  /** out = M x in f64: from the triangle if that is all of M, and otherwise as B Bᵀx. */
  async multiply({ summands }: DividedSchur, x: Float64Array, out: Float64Array): Promise<void> {
    const { constraints, triangle } = this;
    const { ws } = triangle;
    if (summands.length > 0) {
      this.lifted ??= constraints.cone.vector();
      await constraints.adjointScaled(constraints.scaled, [x], [this.lifted]);
      return constraints.applyScaled(constraints.scaled, [this.lifted], [out]);
    }
    for (let i = 0; i < x.length; i++) {
      const row = triangle.row(i);
      out[i] = dot(ws, row, x);
      addScaled(ws, out.subarray(0, i), x[i], row);
    }
  }
}
