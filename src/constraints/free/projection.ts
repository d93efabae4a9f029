// Free variables beside a sparse M. A basis of the null space would be dense, or badly conditioned. So N is the
// orthogonal projection I − F(FᵀF)⁻¹Fᵀ, through a sparse factor of FᵀF, and w has an entry for every constraint.
import { addScaled, norm } from '../../linalg/dense/vector.js';
import { SparseCholesky, type WeightedVectors, weighVectors } from '../../linalg/sparse/cholesky.js';
import { type Combination, nearDependences } from '../../linalg/sparse/dependence.js';
import { gramElimination } from '../../linalg/sparse/elimination.js';
import { type SparseVectors, transposeVectors } from '../../linalg/sparse/lists.js';
import { columnsOf } from '../../problem/columns.js';
import type { PackedBlock } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { CLEAR_SLOPE, DEPENDENT, type FreeVariables, ROUNDED } from './variables.js';

/** FᵀF squares the condition of F, so a projection is repeated until it leaves this share of a vector to do. */
const SETTLED = 1e-14;
const MOST_PASSES = 5;
/** A projection that leaves more than this would spoil the residuals at the usual tolerances. */
const ACCURATE = 1e-10;

function vanishes({ start, index, value }: SparseVectors, combination: Combination): boolean {
  const excess = new Map<number, { sum: number; size: number }>();
  for (const [j, weight] of combination) {
    for (let e = start[j]; e < start[j + 1]; e++) {
      const { sum, size } = excess.get(index[e]) ?? { sum: 0, size: 0 };
      excess.set(index[e], { sum: sum + weight * value[e], size: size + Math.abs(weight * value[e]) });
    }
  }
  return [...excess.values()].every(({ sum, size }) => Math.abs(sum) <= DEPENDENT + ROUNDED * size);
}

export class NullSpaceProjection implements FreeVariables {
  readonly dimension: number;
  readonly ray: Float64Array | null;
  /** The columns of F, scaled to a norm of 1. Those that depend on others are zero. */
  readonly columns: WeightedVectors;
  /** False if F is too near singular for this method. */
  readonly isAccurate: boolean;
  /** What each column, and so its cost, was multiplied by. */
  private readonly scales: Float64Array;
  private readonly cost: Float64Array;
  private readonly gram: SparseCholesky;
  private readonly x: Float64Array;
  private readonly work: Float64Array;
  private passes = 0;

  constructor(
    private readonly ws: Workspace,
    block: PackedBlock,
    rowScale: Float64Array,
  ) {
    const m = rowScale.length;
    const { start, constraint: index, value } = columnsOf(block, rowScale);
    const columns = { start, index, value };
    this.dimension = m;
    this.scales = block.cost.map((_, j) => {
      let squares = 0;
      for (let e = start[j]; e < start[j + 1]; e++) squares += value[e] ** 2;
      const scale = 1 / (Math.sqrt(squares) || 1);
      for (let e = start[j]; e < start[j + 1]; e++) value[e] *= scale;
      return scale;
    });
    this.cost = block.cost.map((cost, j) => cost * this.scales[j]);
    const rows = transposeVectors(columns, m);
    const elimination = gramElimination(rows, block.size);
    const dependences = [...nearDependences(ws, rows, elimination)].filter((found) => vanishes(columns, found));
    for (let j = 0; j < block.size; j++) if (start[j] === start[j + 1]) dependences.push(new Map([[j, 1]]));
    this.ray = this.findRay(dependences);
    for (const [[j]] of dependences) value.fill(0, start[j], start[j + 1]);
    this.columns = weighVectors(ws, columns);
    this.gram = new SparseCholesky(ws, elimination);
    const terms = weighVectors(ws, transposeVectors(columns, m));
    this.gram.addTerms(terms);
    ws.free(terms.start, terms.index, terms.value, terms.weight);
    this.gram.finish(0);
    this.gram.factor(Number.EPSILON);
    [this.x, this.work] = [ws.f64(block.size), ws.f64(m)];
    const lost = this.gram.pivots.reduce((count, pivot) => count + Number(pivot === 0), 0);
    this.isAccurate = this.choosePasses() <= ACCURATE && lost === dependences.length;
  }

  expand(w: Float64Array, y: Float64Array): void {
    const { work } = this;
    work.set(w);
    for (let pass = 0; pass < this.passes; pass++) this.removeFit(work);
    y.set(work);
  }

  reduce(r: Float64Array, out: Float64Array): void {
    this.expand(r, out);
  }

  coordinates(y: ArrayLike<number>): Float64Array {
    return Float64Array.from(y);
  }

  /** y₀ is the shortest solution. */
  addParticular(y: Float64Array, weight: number): void {
    const particular = this.work.fill(0);
    for (let pass = 0; pass <= this.passes; pass++) this.removeFit(particular, this.cost);
    for (let i = 0; i < y.length; i++) y[i] += weight * particular[i];
  }

  /** By least squares. */
  recover(shortfall: Float64Array): Float64Array {
    const { work, x, scales } = this;
    const sum = new Float64Array(x.length);
    work.set(shortfall);
    for (let pass = 0; pass <= this.passes; pass++) {
      this.removeFit(work);
      for (let j = 0; j < x.length; j++) sum[j] += scales[j] * x[j];
    }
    return sum;
  }

  /** x = (FᵀF)⁻¹(Fᵀy − target), and y −= F x. */
  private removeFit(y: Float64Array, target?: Float64Array): void {
    const { ws, x } = this;
    const { start, index, value } = this.columns;
    const vectors = [x.length, start.byteOffset, index.byteOffset, value.byteOffset] as const;
    ws.kernels.dotSparseVectors(...vectors, y.byteOffset, x.byteOffset);
    for (let j = 0; target && j < x.length; j++) x[j] -= target[j];
    this.gram.solve([x]);
    ws.kernels.subtractSparseVectors(...vectors, x.byteOffset, y.byteOffset);
  }

  /** Projects a vector without structure until it stays put. Returns the share by which one more pass moves it. */
  private choosePasses(): number {
    const { ws, work } = this;
    for (let i = 0; i < work.length; i++) work[i] = (Math.sin(i + 1) * 1e4) % 1;
    const size = norm(ws, work);
    return ws.scope(() => {
      const change = ws.temp(work.length);
      this.removeFit(work);
      for (let last = 1; ; ) {
        change.set(work);
        this.removeFit(work);
        addScaled(ws, change, -1, work);
        const moved = norm(ws, change) / size;
        if (!(moved < last / 10)) return moved;
        if (++this.passes === MOST_PASSES || moved <= SETTLED) return moved;
        last = moved;
      }
    });
  }

  private findRay(dependences: readonly Combination[]): Float64Array | null {
    let ray: Float64Array | null = null;
    let clearest = CLEAR_SLOPE;
    for (const combination of dependences) {
      const terms = Array.from(combination, ([j, weight]) => weight * this.cost[j]);
      const slope = terms.reduce((sum, term) => sum + term, 0);
      const size = terms.reduce((sum, term) => sum + Math.abs(term), 0);
      if (Math.abs(slope) <= clearest * size) continue;
      clearest = Math.abs(slope) / size;
      ray = new Float64Array(this.cost.length);
      for (const [j, weight] of combination) ray[j] = (-weight * this.scales[j]) / slope;
    }
    return ray;
  }
}
