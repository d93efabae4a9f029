// Free variables beside a dense M. N is a basis of the null space, from Gaussian elimination on a dense copy of F, and
// w is y on the constraints that are left.
import { matrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply, multiplyVector } from '../../linalg/dense/product.js';
import { addScaled, scale } from '../../linalg/dense/vector.js';
import type { PackedTriangle } from '../../linalg/packed/triangle.js';
import { largestMagnitude } from '../../problem/operators.js';
import { forEachEntry, type PackedBlock } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { CLEAR_SLOPE, DEPENDENT, type FreeVariables, ROUNDED } from './variables.js';

/** A column with no pivot this large waits for the others, so that it does not magnify their rounding. */
const STABLE = 1e-2;

export class NullSpaceBasis implements FreeVariables {
  readonly dimension: number;
  readonly ray: Float64Array | null;
  /** Independent variable `variables[k]` is solved for from constraint `basic[k]`. w is y on the `others`. */
  private readonly variables: number[] = [];
  private readonly basic: number[] = [];
  private readonly others: number[];
  /** y[basic] = inverse c_f[variables] + coupling w */
  private readonly inverse: Float64Array;
  private readonly coupling: Float64Array;
  private readonly onBasic: Float64Array;
  private readonly onOthers: Float64Array;

  constructor(
    private readonly ws: Workspace,
    private readonly block: PackedBlock,
    rowScale: Float64Array,
  ) {
    const m = rowScale.length;
    const tableau = ws.f64(block.size * m);
    const lines = Array.from({ length: block.size }, (_, j) => tableau.subarray(j * m, j * m + m));
    block.rows.constraints.forEach((i, r) => {
      forEachEntry(block.rows, r, (j, value) => {
        lines[j][i] = value * rowScale[i];
      });
    });
    const isBasic = this.eliminate(lines, m);
    this.others = Array.from(isBasic.keys()).filter((i) => !isBasic[i]);
    this.dimension = this.others.length;
    const pick = (columns: number[]): Float64Array => {
      const part = ws.f64(this.variables.length * columns.length);
      for (const [k, j] of this.variables.entries())
        part.set(
          columns.map((i) => lines[j][i]),
          k * columns.length,
        );
      return part;
    };
    this.inverse = pick(this.basic);
    this.coupling = pick(this.others);
    this.ray = this.findRay(lines);
    ws.free(tableau);
    this.onBasic = ws.f64(this.basic.length);
    this.onOthers = ws.f64(this.dimension);
  }

  expand(w: Float64Array, y: Float64Array): void {
    if (this.dimension === 0) this.onBasic.fill(0);
    else multiplyVector(this.ws, this.onBasic, matrix(this.coupling, this.basic.length, this.dimension), w);
    for (const [k, i] of this.basic.entries()) y[i] = this.onBasic[k];
    for (const [k, i] of this.others.entries()) y[i] = w[k];
  }

  reduce(r: Float64Array, out: Float64Array): void {
    if (this.dimension === 0) return;
    for (const [k, i] of this.basic.entries()) this.onBasic[k] = r[i];
    multiplyVector(
      this.ws,
      this.onOthers,
      transposed(matrix(this.coupling, this.basic.length, this.dimension)),
      this.onBasic,
    );
    for (const [k, i] of this.others.entries()) out[k] = r[i] + this.onOthers[k];
  }

  coordinates(y: ArrayLike<number>): Float64Array {
    return Float64Array.from(this.others, (i) => y[i]);
  }

  addParticular(y: Float64Array, weight: number): void {
    const count = this.basic.length;
    for (const [k, i] of this.basic.entries()) {
      for (let l = 0; l < count; l++) y[i] += weight * this.inverse[k * count + l] * this.block.cost[this.variables[l]];
    }
  }

  /** It makes up the shortfall on the basic constraints. */
  recover(shortfall: Float64Array): Float64Array {
    const x = new Float64Array(this.block.size);
    const count = this.basic.length;
    for (const [k, i] of this.basic.entries()) {
      for (let l = 0; l < count; l++) x[this.variables[l]] += this.inverse[k * count + l] * shortfall[i];
    }
    return x;
  }

  /** Replaces the first rows of M with the smaller Nᵀ M N. */
  compress(schur: PackedTriangle): void {
    const { ws, basic, others, dimension } = this;
    const count = basic.length;
    if (dimension === 0 || count === 0) return;
    const copy = (rows: number[], columns: number[], out: Float64Array): Float64Array => {
      for (const [p, i] of rows.entries()) {
        for (let q = 0; q < columns.length; q++) out[p * columns.length + q] = schur.get(i, columns[q]);
      }
      return out;
    };
    ws.scope(() => {
      // With T the coupling and G = M[basic, others] + M[basic, basic] T/2, Nᵀ M N = M[others, others] + TᵀG + GᵀT.
      const t = matrix(this.coupling, count, dimension);
      const g = matrix(copy(basic, others, ws.temp(count * dimension)), count, dimension);
      multiply(ws, g, matrix(copy(basic, basic, ws.temp(count * count)), count), t, 0.5, 1);
      for (const [p, i] of others.entries()) {
        const [to, from] = [schur.row(p), schur.row(i)];
        for (let q = 0; q <= p; q++) to[q] = from[others[q]];
      }
      const reduced = schur.leading(dimension);
      reduced.addProduct(transposed(t), transposed(g));
      reduced.addProduct(transposed(g), transposed(t));
    });
  }

  /** Exchange steps on z = Fᵀy. Afterwards an independent line gives one y[i] from z and the other y. */
  private eliminate(lines: Float64Array[], m: number): Uint8Array {
    const isBasic = new Uint8Array(m);
    const sizes = lines.map(largestMagnitude);
    const floors = new Float64Array(m).fill(ROUNDED);
    lines.forEach((line, j) => {
      for (let i = 0; i < m; i++)
        if (line[i] !== 0 && Math.abs(line[i]) < 10 * ROUNDED * sizes[j]) floors[i] = DEPENDENT;
    });
    const exchange = (j: number, least: number): boolean => {
      const line = lines[j];
      let at = -1;
      for (let i = 0, largest = least * sizes[j]; i < m; i++) {
        if (isBasic[i] || Math.abs(line[i]) <= Math.max(largest, floors[i] * sizes[j])) continue;
        largest = Math.abs(line[i]);
        at = i;
      }
      if (at < 0) return false;
      const pivot = line[at];
      line[at] = -1;
      scale(this.ws, line, -1 / pivot, line);
      for (const other of lines) {
        const factor = other[at];
        if (other === line || factor === 0) continue;
        other[at] = 0;
        addScaled(this.ws, other, factor, line);
      }
      isBasic[at] = 1;
      this.variables.push(j);
      this.basic.push(at);
      return true;
    };
    const waiting = Array.from(lines.keys()).filter((j) => !exchange(j, STABLE));
    for (const j of waiting) exchange(j, 0);
    return isBasic;
  }

  private findRay(lines: Float64Array[]): Float64Array | null {
    const { cost } = this.block;
    const independent = new Set(this.variables);
    let best: { j: number; slope: number } | null = null;
    let clearest = CLEAR_SLOPE;
    for (const [j, line] of lines.entries()) {
      if (independent.has(j)) continue;
      const terms = this.variables.map((variable, k) => line[this.basic[k]] * cost[variable]);
      const slope = terms.reduce((sum, term) => sum - term, cost[j]);
      const size = terms.reduce((sum, term) => sum + Math.abs(term), Math.abs(cost[j]));
      if (Math.abs(slope) <= clearest * size) continue;
      clearest = Math.abs(slope) / size;
      best = { j, slope };
    }
    if (!best) return null;
    const ray = new Float64Array(cost.length);
    ray[best.j] = -1 / best.slope;
    for (const [k, variable] of this.variables.entries()) ray[variable] = lines[best.j][this.basic[k]] / best.slope;
    return ray;
  }
}
