import type { Blocks } from '../../cones/product.js';
import { Clique } from '../../constraints/clique.js';
import type { Constraints } from '../../constraints/constraints.js';
import type { Precision } from '../../constraints/dense/group.js';
import type { SchurTarget } from '../../constraints/part.js';
import { OuterProducts } from '../../constraints/sparse/outer-products.js';
import { PackedTriangle } from '../../linalg/packed/triangle.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';

/** M as one dense triangle on the host: its storage and its assembly. Whoever factors it may overwrite it. */
export class DenseSchurMatrix {
  /** M with free variables eliminated, as `assemble` leaves it. `triangle.row(i)` is a view of a row. */
  readonly triangle: PackedTriangle;
  /** The same memory, with a row for every constraint. */
  private readonly whole: PackedTriangle;
  private readonly clique: Clique;
  private readonly outerProducts: OuterProducts;

  constructor(
    readonly constraints: Constraints,
    private readonly denseSchur: SchurTarget['denseSchur'],
  ) {
    const { rows, count } = constraints;
    const { ws } = constraints.cone;
    this.whole = PackedTriangle.allocate(ws, rows);
    this.triangle = this.whole.leading(count);
    this.clique = new Clique(ws, this.whole.rowAddress, ws.i32(rows));
    for (let i = 0; i < rows; i++) this.clique.column[i] = i;
    this.outerProducts = new OuterProducts(this.whole);
  }

  /**
   * Forms M at this L_d, with dense data on the rung `precision`, and without the summands that `delegate` takes. Returns
   * false, and leaves the triangle as it was, if it took everything.
   */
  async assemble(
    scaling: Blocks,
    precision: Precision,
    checkpoint: Checkpoint,
    delegate?: SchurTarget['delegate'],
  ): Promise<boolean> {
    const { constraints, outerProducts } = this;
    let isBegun = false;
    const begin = (): void => {
      if (!isBegun) this.whole.clear();
      isBegun = true;
    };
    if (!delegate) begin();
    await constraints.addSchur(scaling, {
      precision,
      denseSchur: this.denseSchur,
      checkpoint,
      delegate,
      addClique: async (_, add) => {
        begin();
        await add(this.clique);
      },
      addTriangles: (cliques, triangles) => {
        begin();
        this.clique.addPacked(cliques, triangles);
      },
      addOuterProducts: ({ start, index, value, weight }) => {
        begin();
        for (let k = 0; k < weight.length; k++) outerProducts.add(weight[k], index, value, start[k], start[k + 1]);
      },
    });
    outerProducts.flush();
    if (constraints.route.kind === 'dense') constraints.route.free?.compress(this.whole);
    return isBegun;
  }
}
