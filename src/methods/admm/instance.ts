import { dotProduct, norm, scale } from '../../linalg/dense/vector.js';
import type { Reduction } from '../../presolve/reduction.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { RowGram } from './gram.js';
import { Layout } from './layout.js';
import { Operator } from './operator.js';

/** The problem that ADMM sees: each constraint, b and C have a norm of 1, unless they are zero. */
export class AdmmInstance {
  readonly layout: Layout;
  readonly operator: Operator;
  readonly gram: RowGram;
  readonly b: Float64Array;
  readonly C: Float64Array;
  /** The reduced problem's X is `primalUnit` times ours, and its Z `dualUnit` times ours. */
  readonly primalUnit: number;
  readonly dualUnit: number;

  /** `norms` are those of the reduced problem's constraints. */
  constructor(
    readonly ws: Workspace,
    readonly reduction: Reduction,
    norms: Float64Array,
  ) {
    const { problem } = reduction;
    const layout = new Layout(problem.blocks);
    const weights = layout.weights();
    const rowScale = norms.map((size) => 1 / (size || 1));
    const [b, C] = [ws.f64(norms.length), ws.f64(layout.length)];
    for (let i = 0; i < b.length; i++) b[i] = problem.b[i] * rowScale[i];
    for (const [k, { cost }] of problem.blocks.entries()) C.set(cost, layout.offsets[k]);
    for (let p = 0; p < C.length; p++) C[p] *= weights[p];
    this.primalUnit = Math.sqrt(dotProduct(b, b)) || 1;
    this.dualUnit = norm(ws, C) || 1;
    scale(ws, b, 1 / this.primalUnit, b);
    scale(ws, C, 1 / this.dualUnit, C);
    [this.layout, this.b, this.C] = [layout, b, C];
    this.operator = new Operator(ws, problem, layout, weights, rowScale);
    this.gram = new RowGram(ws, this.operator);
  }

  vector(): Float64Array {
    return this.ws.f64(this.layout.length);
  }

  /** The caller's form of a point or a ray. */
  restore(X: Float64Array, y: Float64Array, Z: Float64Array): Solution {
    const { layout, primalUnit, dualUnit } = this;
    return this.reduction.restore({
      X: layout.expand(X, primalUnit),
      y: this.operator.rowScale.map((factor, i) => dualUnit * factor * y[i]),
      Z: layout.expand(Z, dualUnit),
    });
  }

  /** Puts the matrices of a point of the caller's into X and Z. */
  load(point: Solution, X: Float64Array, Z: Float64Array): void {
    const reduced = this.reduction.reduce(point);
    this.layout.pack(reduced.X, 1 / this.primalUnit, X);
    this.layout.pack(reduced.Z, 1 / this.dualUnit, Z);
  }
}
