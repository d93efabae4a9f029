import type { Blocks } from '../../cones/product.js';
import { Clique } from '../../constraints/clique.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Precision } from '../../constraints/dense/group.js';
import type { SchurTarget } from '../../constraints/part.js';
import type { SparseSchurRoute } from '../../constraints/schur-route.js';
import { copyToWorkspace, SparseCholesky, type WeightedVectors } from '../../linalg/sparse/cholesky.js';
import { eliminationCost } from '../../linalg/sparse/elimination.js';
import type { Factorization, FactorQuality } from '../../newton/factorization.js';
import { ShiftSearch } from '../../newton/shift.js';
import type { SystemClock } from '../../newton/system.js';
import { triangle } from '../../problem/packed.js';

/** With a pivot below this, a solve beside free variables is made twice. */
const CANCELLING = 1e-4;

/**
 * The f64 factor of a sparse M, in which long columns and large cones are borders. Free variables are borders too: the
 * solution of [M F; Fᵀ 0] [y; x] = [r; 0] is that of the system in the null space of Fᵀ.
 */
export class SparseFactorization implements Factorization {
  readonly flops: number;
  private readonly matrix: SparseCholesky;
  private readonly shifts = new ShiftSearch();
  private smallestPivot = 1;
  /** The tables of a `Clique`. */
  private readonly rowAddress: Uint32Array;
  private readonly column: Int32Array;

  constructor(
    private readonly constraints: Constraints,
    private readonly route: SparseSchurRoute,
    private readonly denseSchur: SchurTarget['denseSchur'],
    private readonly clock: SystemClock,
  ) {
    const { ws } = constraints.cone;
    this.flops = eliminationCost(route.elimination);
    this.matrix = new SparseCholesky(ws, route.elimination);
    [this.rowAddress, this.column] = [ws.u32(constraints.rows), ws.i32(constraints.rows)];
  }

  async compute(scaling: Blocks, precision: Precision, largestShift: number): Promise<FactorQuality | null> {
    const { constraints, matrix, clock } = this;
    let sizes: Float64Array | undefined;
    const shift = await this.shifts.find(largestShift, async (shift) => {
      clock.enter('schur');
      await this.assemble(scaling, precision);
      clock.enter('factor');
      if (shift > 0) sizes ??= constraints.termSizes(scaling);
      matrix.finish(shift, sizes);
      this.smallestPivot = await matrix.factorInSteps(Number.EPSILON, clock.checkpoint);
      return this.smallestPivot > 0;
    });
    return shift === null ? null : { smallestPivot: this.smallestPivot, shift };
  }

  solve(xs: readonly Float64Array[]): void {
    const { free } = this.route;
    if (free && this.smallestPivot < CANCELLING) this.removeMultipliers(xs, free.columns);
    this.matrix.solve(xs);
  }

  /**
   * r and r − F x have the same solution y, whatever x is. But the part F x of r has to cancel in the solve, and where M
   * is small its rounding swamps y. So x is solved for first, and taken out (Gould, Hribar and Nocedal, 2001).
   */
  private removeMultipliers(xs: readonly Float64Array[], { start, index, value, weight }: WeightedVectors): void {
    const { ws } = this.matrix;
    ws.scope(() => {
      const copies = xs.map(({ length }) => ws.temp(length));
      for (const [k, copy] of copies.entries()) copy.set(xs[k]);
      this.matrix.solve(copies);
      const multipliers = ws.temp(weight.length);
      const vectors = [weight.length, start.byteOffset, index.byteOffset, value.byteOffset] as const;
      for (const [k, r] of xs.entries()) {
        this.matrix.borderValues(k, multipliers);
        for (let j = 0; j < weight.length; j++) multipliers[j] *= Math.sqrt(weight[j]);
        ws.kernels.subtractSparseVectors(...vectors, multipliers.byteOffset, r.byteOffset);
      }
    });
  }

  private async assemble(scaling: Blocks, precision: Precision): Promise<void> {
    const { constraints, matrix } = this;
    matrix.clear();
    await constraints.addSchur(scaling, {
      precision,
      denseSchur: this.denseSchur,
      checkpoint: this.clock.checkpoint,
      addClique: (members, add) => this.addClique(members, add),
      addTriangles: (cliques, triangles) => matrix.addTriangles(cliques, triangles),
      addOuterProducts: (terms) => matrix.addTerms(terms),
    });
    if (this.route.free) this.addFreeVariables(this.route.free.columns);
  }

  /** The entries are summed in a triangle of their own, and then go to their places. */
  private async addClique(members: Int32Array, add: (clique: Clique) => void | Promise<void>): Promise<void> {
    const { rowAddress, column, matrix } = this;
    const { ws } = matrix;
    const values = ws.f64(triangle(members.length));
    const lists = { start: copyToWorkspace(ws, [0, members.length]), index: copyToWorkspace(ws, members) };
    try {
      for (let p = 0; p < members.length; p++) {
        rowAddress[members[p]] = values.byteOffset + 8 * triangle(p);
        column[members[p]] = p;
      }
      await add(new Clique(ws, rowAddress, column));
      matrix.addTriangles(lists, values);
    } finally {
      ws.free(values, lists.start, lists.index);
    }
  }

  /**
   * M alone may be singular. Adding F D Fᵀ mends that and leaves y as it is, since Fᵀy = 0. Too large a weight drowns the
   * small entries of M that it is added to. With too small a one, columns that share such an entry look parallel. So
   * each is the geometric mean of the smallest and the largest entry on the diagonal that its column meets.
   */
  private addFreeVariables(columns: WeightedVectors): void {
    const { matrix } = this;
    const { start, index, value, weight } = columns;
    let [logs, count] = [0, 0];
    for (let j = 0; j < weight.length; j++) {
      let squares = 0;
      let largest = 0;
      for (let e = start[j]; e < start[j + 1]; e++) {
        const diagonal = matrix.diagonal(index[e]);
        if (diagonal > 0) squares += (value[e] * value[e]) / diagonal;
        largest = Math.max(largest, diagonal);
      }
      weight[j] = squares > 0 ? Math.sqrt(largest / squares) : 0;
      if (squares === 0) continue;
      logs += Math.log(weight[j]);
      count++;
    }
    // A column that meets no cone takes a typical weight.
    const typical = Math.exp(logs / Math.max(1, count));
    for (let j = 0; j < weight.length; j++) weight[j] ||= typical;
    matrix.addShortTerms(columns);
    for (let j = 0; j < weight.length; j++) {
      let isZero = true;
      for (let e = start[j]; e < start[j + 1] && isZero; e++) isZero = value[e] === 0;
      matrix.addBorder(columns, j, isZero ? -1 : 0);
    }
  }
}
