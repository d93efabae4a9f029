// The search for dependences among many constraints, with a sparse Gram matrix. Its pattern lies in M's.

import { PackedTriangle } from '../../linalg/packed/triangle.js';
import { copyToWorkspace, type SparseCholesky } from '../../linalg/sparse/cholesky.js';
import { type Combination, nearDependences } from '../../linalg/sparse/dependence.js';
import { type BorderedElimination, gramElimination } from '../../linalg/sparse/elimination.js';
import { type SparseVectors, transposeVectors } from '../../linalg/sparse/lists.js';
import { forEachExpanded } from '../../problem/factors.js';
import { type PackedBlock, type PackedProblem, packedLength, triangle } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { gramOf } from '../gram.js';

/** Beside a sparse M, a block of dense or factored rows with more entries than this gives its own Gram matrix. */
const MOST_COPIED = 2 ** 12;

function isBulky(block: PackedBlock): boolean {
  return block.rows.kind !== 'sparse' && block.rows.constraints.length * packedLength(block) > MOST_COPIED;
}

export class SparseSearch {
  private readonly isChosen: Uint8Array;
  /** The chosen constraints with a norm of 1, over the packed positions of all blocks but the bulky ones. */
  private readonly rows: SparseVectors;
  /** How many of those positions, the first, are in PSD blocks. */
  private readonly inCliques: number;
  private readonly positions: number;

  constructor(
    private readonly problem: PackedProblem,
    private readonly norms: Float64Array,
    chosen: readonly number[],
    private readonly elimination: BorderedElimination | null,
  ) {
    const m = norms.length;
    const copied = problem.blocks.filter((block) => !(elimination && isBulky(block)));
    const matrices = copied.filter(({ type }) => type === 'psd');
    const blocks = [...matrices, ...copied.filter(({ type }) => type !== 'psd')];
    this.inCliques = matrices.reduce((sum, block) => sum + packedLength(block), 0);
    this.isChosen = new Uint8Array(m);
    for (const i of chosen) this.isChosen[i] = 1;
    const forEach = (visit: (i: number, position: number, value: number) => void): number =>
      blocks.reduce((base, block) => {
        block.rows.constraints.forEach((i, r) => {
          if (this.isChosen[i]) forEachExpanded(block, r, (position, value) => visit(i, base + position, value));
        });
        return base + packedLength(block);
      }, 0);
    const start = new Int32Array(m + 1);
    this.positions = forEach((i) => start[i + 1]++);
    for (let i = 0; i < m; i++) start[i + 1] += start[i];
    const [next, index, value] = [start.slice(), new Int32Array(start[m]), new Float64Array(start[m])];
    forEach((i, position, entry) => {
      index[next[i]] = position;
      value[next[i]++] = entry / norms[i];
    });
    this.rows = { start, index, value };
  }

  /** Combinations of the normalized constraints that nearly vanish. */
  candidates(ws: Workspace): Iterable<Combination> {
    const {
      elimination,
      problem: { blocks },
    } = this;
    const columns = transposeVectors(this.rows, this.positions);
    if (!elimination) return nearDependences(ws, columns, gramElimination(columns, this.norms.length));
    return nearDependences(ws, columns, elimination, {
      isSearched: this.isChosen,
      inCliques: this.inCliques,
      addFurther: (gram) => {
        for (const block of blocks.filter(isBulky)) this.addBulky(gram, block);
      },
    });
  }

  private addBulky(gram: SparseCholesky, block: PackedBlock): void {
    const { ws } = gram;
    const members = Array.from(block.rows.constraints).filter((i) => this.isChosen[i]);
    const own = PackedTriangle.allocate(ws, members.length);
    gramOf(ws, { ...this.problem, blocks: [block] }, this.norms, members, own, Number.POSITIVE_INFINITY);
    const values = ws.f64(triangle(members.length));
    for (const p of members.keys()) values.set(own.row(p), triangle(p));
    const lists = { start: copyToWorkspace(ws, [0, members.length]), index: copyToWorkspace(ws, members) };
    gram.addTriangles(lists, values);
    own.free();
    ws.free(values, lists.start, lists.index);
  }
}
