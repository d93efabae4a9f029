// One dense group between the product cone's vectors and a backend's packed rows.

import type { Blocks } from '../../cones/product.js';
import { pivotedCholesky } from '../../linalg/dense/cholesky.js';
import { lower, matrix, mirrorLower, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { solveLower } from '../../linalg/dense/triangular.js';
import { type PackedBlock, triangle } from '../../problem/packed.js';
import { indexIn, wholeRow } from '../../problem/rows-builder.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { ConstraintMap, ConstraintPart, SchurTarget } from '../part.js';
import type { DenseRoute } from '../routes.js';
import { DenseRowStore } from './data.js';
import { type BlockFactor, type DenseGroup, type DenseSchur, schurFlops } from './group.js';
import { PartialSchur } from './partial.js';

function groupOf(
  blocks: readonly PackedBlock[],
  { blocks: members, constraints }: DenseRoute,
  rowScale: Float64Array,
): DenseGroup {
  const matrices = members.map((k) => {
    const { size, rows } = blocks[k];
    const list = new Array<Float64Array | null>(constraints.length).fill(null);
    for (const [r, i] of rows.constraints.entries()) list[indexIn(constraints, i)] = wholeRow(rows, r, triangle(size));
    return list;
  });
  return {
    orders: members.map((k) => blocks[k].size),
    matrices,
    scales: Float64Array.from(constraints, (i) => rowScale[i]),
  };
}

/** The diagonally pivoted Cholesky factor of W = L_d L_dᵀ. */
function factorize(ws: Workspace, scaling: Float64Array, n: number, { lower: factor, pivots }: BlockFactor): void {
  multiply(ws, lower(matrix(factor, n)), matrix(scaling, n), transposed(matrix(scaling, n)));
  mirrorLower(ws, factor, n);
  const rank = pivotedCholesky(ws, factor, n, pivots, 0);
  // Pivots that rounding has wiped out are put back at the size of the rounding.
  for (let i = rank; i < n; i++) {
    const row = scaling.subarray(pivots[i] * n, pivots[i] * n + n);
    factor[i * n + i] = Math.sqrt(Number.EPSILON * row.reduce((sum, value) => sum + value * value, 0));
  }
}

export class DensePart implements ConstraintPart {
  readonly data: DenseRowStore;
  readonly flops: number;
  /** Two vectors as long as a row. `deferred` maps hand theirs over in these. */
  readonly wide: Float64Array[];
  /** Set once partial Schur matrices are allowed. */
  partial: PartialSchur | undefined;
  private readonly factors: BlockFactor[];
  /** Two vectors with one entry a row. */
  private readonly tall: Float64Array[];
  /** The backend that formed the last B. */
  private schur: DenseSchur | undefined;

  constructor(
    private readonly ws: Workspace,
    blocks: readonly PackedBlock[],
    readonly route: DenseRoute,
    rowScale: Float64Array,
  ) {
    this.data = new DenseRowStore(ws, groupOf(blocks, route, rowScale));
    const { group, rows, width } = this.data;
    this.flops = schurFlops(group.orders, rows);
    this.factors = group.orders.map((n) => ({ lower: ws.f64(n * n), pivots: ws.i32(n) }));
    this.wide = [ws.f64(width), ws.f64(width)];
    this.tall = [ws.f64(rows), ws.f64(rows)];
  }

  /** Lets `addSchur` add a partial matrix in place of M where that pays. The caller has to refine every solve. */
  allowPartial(): void {
    const { group, rows } = this.data;
    if (group.orders.length === 1) this.partial = new PartialSchur(this.ws, group.orders[0], rows);
  }

  /** Whether the last matrix was partial. The backend's B is then a copy of the data, with no scaling in it. */
  get isPartial(): boolean {
    return Boolean(this.partial?.choice);
  }

  addApplied(xs: readonly Blocks[], outs: readonly Float64Array[]): Promise<void> {
    return this.apply(xs, outs);
  }

  addAdjoint(ys: readonly Float64Array[], outs: readonly Blocks[]): Promise<void> {
    return this.adjoint(ys, outs);
  }

  async addSchur(scaling: Blocks, to: SchurTarget): Promise<void> {
    const { ws, factors, data } = this;
    const { blocks, constraints } = this.route;
    this.schur = to.denseSchur(data);
    const gram = ws.uninitialized(data.rows ** 2);
    try {
      if (to.precision === 'f64') this.partial?.giveUp();
      if (!(await this.partial?.assemble(this.schur, scaling.parts[blocks[0]], gram, to.checkpoint))) {
        for (const [at, k] of blocks.entries()) factorize(ws, scaling.parts[k], data.group.orders[at], factors[at]);
        await this.schur.assemble(factors, to.precision, gram, to.checkpoint);
      }
      await to.addClique(constraints, (clique) => clique.addTriangle(constraints, gram));
    } finally {
      ws.free(gram);
    }
  }

  rounded(scaling: Blocks): ConstraintMap {
    const { schur } = this;
    if (!this.isPartial) this.rotationInto(scaling);
    return {
      addApplied: (xs, outs) => this.apply(xs, outs, schur),
      addAdjoint: (ys, outs) => this.adjoint(ys, outs, schur),
      deferred: {
        addApplied: (xs) => {
          for (const [k, x] of xs.entries()) this.pack(x, this.wide[k], Math.SQRT2);
        },
        addAdjoint: (_, outs) => {
          for (const [k, out] of outs.entries()) this.addUnpacked(this.wide[k], out, Math.SQRT1_2);
        },
      },
    };
  }

  /**
   * The backend's B is scaled by the pivoted factor L, and the solver's by L_d. This replaces L_d in `scaling` with the
   * orthogonal Q = L⁻¹ L_d, which takes a direction from the one scaling to the other.
   */
  private rotationInto(scaling: Blocks): void {
    this.route.blocks.forEach((k, at) => {
      const { lower: factor, pivots } = this.factors[at];
      const n = pivots.length;
      const part = scaling.parts[k];
      this.ws.scope(() => {
        const copy = this.ws.temp(n * n);
        copy.set(part);
        for (let i = 0; i < n; i++) part.set(copy.subarray(pivots[i] * n, pivots[i] * n + n), i * n);
      });
      solveLower(this.ws, lower(matrix(factor, n)), matrix(part, n));
    });
  }

  /** outs += 𝒜xs, or B xs if a backend is given. */
  private async apply(xs: readonly Blocks[], outs: readonly Float64Array[], schur?: DenseSchur): Promise<void> {
    const wide = this.wide.slice(0, xs.length);
    const tall = this.tall.slice(0, xs.length);
    for (const [k, x] of xs.entries()) this.pack(x, wide[k], schur ? Math.SQRT2 : 2);
    if (schur) await schur.multiply(wide, tall);
    else this.data.apply(wide, tall);
    const { constraints } = this.route;
    for (const [k, out] of outs.entries())
      for (let r = 0; r < constraints.length; r++) out[constraints[r]] += tall[k][r];
  }

  /** outs += 𝒜*ys, or Bᵀys if a backend is given. */
  private async adjoint(ys: readonly Float64Array[], outs: readonly Blocks[], schur?: DenseSchur): Promise<void> {
    const wide = this.wide.slice(0, ys.length);
    const tall = this.tall.slice(0, ys.length);
    const { constraints } = this.route;
    for (const [k, y] of ys.entries()) for (let r = 0; r < constraints.length; r++) tall[k][r] = y[constraints[r]];
    if (schur) await schur.multiplyTransposed(tall, wide);
    else this.data.adjoint(tall, wide);
    for (const [k, out] of outs.entries()) this.addUnpacked(wide[k], out, schur ? Math.SQRT1_2 : 1);
  }

  private pack(x: Blocks, packed: Float64Array, offDiagonal: number): void {
    let p = 0;
    for (const [at, n] of this.data.group.orders.entries()) {
      const full = x.parts[this.route.blocks[at]];
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < i; j++) packed[p++] = offDiagonal * full[i * n + j];
        packed[p++] = full[i * n + i];
      }
    }
  }

  private addUnpacked(packed: Float64Array, out: Blocks, offDiagonal: number): void {
    let p = 0;
    for (const [at, n] of this.data.group.orders.entries()) {
      const full = out.parts[this.route.blocks[at]];
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < i; j++) full[i * n + j] += offDiagonal * packed[p++];
        full[i * n + i] += packed[p++];
      }
      mirrorLower(this.ws, full, n);
    }
  }
}
