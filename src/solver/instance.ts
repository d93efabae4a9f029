import { NonnegativeCone } from '../cones/nonnegative.js';
import { type Blocks, conesOf, ProductCone } from '../cones/product.js';
import { Constraints } from '../constraints/constraints.js';
import { FreeVariables } from '../constraints/free.js';
import { splitRankOne } from '../constraints/low-rank/rank-one.js';
import { chooseRoutes } from '../constraints/routes.js';
import { addScaled, combine, norm, scale } from '../linalg/dense/vector.js';
import type { Presolved } from '../presolve/presolve.js';
import { dotProduct, unpackBlock } from '../problem/operators.js';
import { type PackedBlock, zeroSolution } from '../problem/packed.js';
import type { Solution } from '../problem/types.js';
import type { Workspace } from '../runtime/wasm/workspace.js';
import type { Point } from './point.js';

/** What is left of b or C after free variables are eliminated may be only rounding. It is not blown up past this. */
const LEAST_REMAINDER = 1e-6;
/**
 * The start is X = Z = I, so the units of b and C set its size: X is about as long as b, and Z this many times C. A
 * large Z removes the primal residual early, which is worth many iterations where (P) has little or no interior.
 */
const DUAL_START = 1000;
/** But the rounding of the first steps stays in Z, at about this share of the start. A tight tolerance starts lower. */
const START_ROUNDING = 1e-13;

/** Which solution to read from a point of the embedding: X/τ, y/τ and Z/τ, or one side as a ray. */
export type Reading = 'optimum' | 'y-ray' | 'x-ray';

export interface Setup {
  /** False from a strictly feasible start. */
  readonly embedded: boolean;
  readonly hasStart: boolean;
  /** Whether dense data has to take the dense route, even where its matrices have rank one. */
  readonly keepDense: boolean;
  readonly tolerance: number;
}

/**
 * The problem that the iterations see: presolved, with free variables eliminated, and with each constraint scaled
 * to a norm of 1. In the self-dual embedding, (τ, κ) is one more 1 × 1 block at the end of the cone.
 */
export class Instance {
  readonly embedded: boolean;
  readonly cone: ProductCone;
  readonly constraints: Constraints;
  readonly blocks: readonly PackedBlock[];
  readonly b: Float64Array;
  readonly C: Blocks;
  /** The dual residual of the start. */
  readonly firstResidual: Blocks;
  /** Vectors that anything may use between two calls to anything else. */
  readonly scratch: readonly [Blocks, Blocks];
  /** The caller's X is `primalUnit` times ours, and their Z `dualUnit` times ours. */
  primalUnit = 1;
  dualUnit = 1;
  /** The caller's objective at our zero. */
  offset = 0;
  /** The norms that b and C are scaled to, unless they are zero. */
  readonly nominal: { b: number; C: number };
  readonly rowScale: Float64Array;
  private readonly freeAt: number;

  private constructor(
    readonly ws: Workspace,
    readonly presolved: Presolved,
    { embedded, hasStart, keepDense, tolerance }: Setup,
  ) {
    this.embedded = embedded;
    const { blocks } = presolved.problem;
    this.rowScale = presolved.norms.map((size) => 1 / size);
    this.freeAt = blocks.findIndex(({ type }) => type === 'free');
    this.blocks = blocks.filter(({ type }) => type !== 'free');
    const split = this.blocks.map((block) =>
      keepDense && block.rows.kind === 'dense' ? { rest: block, terms: [] } : splitRankOne(block),
    );
    const routes = chooseRoutes(split);
    // A pattern cannot serve where matrices may be nonzero anywhere: the residual of a caller's start, a C into which
    // free variables mix rank-one rows, and the rows of B that a backend keeps on the dense route.
    const mixed = this.freeAt >= 0 && split.some(({ terms }) => terms.length > 0);
    const cones = conesOf(
      ws,
      split.map(({ rest }) => rest),
      (k) => !hasStart && !mixed && !routes.denseBlocks.has(k),
    );
    this.cone = new ProductCone(ws, embedded ? [...cones, new NonnegativeCone(1)] : cones);
    const dualStart = Math.max(1, Math.min(DUAL_START, tolerance / START_ROUNDING));
    this.nominal = hasStart ? { b: 1, C: 1 } : { b: Math.sqrt(this.cone.degree), C: 1 / dualStart };
    const free = this.freeAt < 0 ? null : new FreeVariables(ws, blocks[this.freeAt], this.rowScale);
    this.b = ws.f64(free?.dimension ?? this.rowScale.length);
    this.C = this.cone.vector();
    this.firstResidual = this.cone.vector();
    this.scratch = [this.cone.vector(), this.cone.vector()];
    this.constraints = new Constraints(this.cone, split, routes, this.rowScale, free);
  }

  static async create(ws: Workspace, presolved: Presolved, setup: Setup): Promise<Instance> {
    const instance = new Instance(ws, presolved, setup);
    await instance.normalize();
    return instance;
  }

  tau({ frame, v }: Point): number {
    return this.embedded ? frame.all[frame.all.length - 1] * v.all[v.all.length - 1] : 1;
  }

  /** Zeroes the (τ, κ) block of x, and returns what it held. */
  takeTauPart({ all }: Blocks): number {
    if (!this.embedded) return 0;
    const value = all[all.length - 1];
    all[all.length - 1] = 0;
    return value;
  }

  /** The caller's form of a point, or of the ray that it approaches. A ray still has to be normalized. */
  async read(point: Point, reading: Reading): Promise<Solution> {
    const { ws, cone, constraints } = this;
    const [x, z] = this.scratch;
    const tau = this.tau(point);
    const weight = reading === 'optimum' ? 1 : 0;
    const [primalUnit, dualUnit] =
      reading === 'optimum' ? [this.primalUnit / tau, this.dualUnit / tau] : reading === 'x-ray' ? [1, 0] : [0, 1];
    cone.unscalePrimal(point.frame, point.v, x, true);
    scale(ws, x.all, primalUnit, x.all);
    await constraints.adjoint(point.y, z);
    combine(ws, z.all, tau, this.C.all, -1, z.all);
    combine(ws, z.all, dualUnit, z.all, -dualUnit * point.rho, this.firstResidual.all);
    const y = new Float64Array(this.rowScale.length);
    if (constraints.free) constraints.free.expand(point.y, y);
    else y.set(point.y);
    for (let i = 0; i < y.length; i++) y[i] *= dualUnit;
    constraints.free?.addParticular(y, weight);
    const free = await this.freeValues(x, weight);
    return this.presolved.restore({
      X: this.export(x, free),
      y: y.map((value, i) => value * this.rowScale[i]),
      Z: this.export(z),
    });
  }

  /** Puts a point of the caller's into x, y and z. */
  load(solution: Solution, x: Blocks, y: Float64Array, z: Blocks): void {
    const reduced = this.presolved.reduce(solution);
    const fill = (target: Blocks, values: Float64Array[], unit: number): void => {
      target.all.fill(0);
      for (const [k, part] of values.filter((_, at) => at !== this.freeAt).entries()) target.parts[k].set(part);
      scale(this.ws, target.all, 1 / unit, target.all);
    };
    fill(x, reduced.X, this.primalUnit);
    fill(z, reduced.Z, this.dualUnit);
    const scaled = reduced.y.map((value, i) => value / this.rowScale[i] / this.dualUnit);
    y.set(this.constraints.free?.coordinates(scaled) ?? scaled);
  }

  /** The norm that a matrix on the dual side has in the caller's units. */
  callersNorm(z: Blocks): number {
    const Z = this.export(z);
    const restored = this.presolved.restore({ X: Z, y: this.rowScale, Z }).Z;
    return this.dualUnit * Math.sqrt(restored.reduce((sum, part) => sum + dotProduct(part, part), 0));
  }

  /** A candidate certificate that the caller's (D) is infeasible, from free variables that no constraint sees. */
  unboundedRay(): Solution | null {
    const ray = this.constraints.free?.ray;
    if (!ray) return null;
    const zero = zeroSolution(this.presolved.problem);
    return this.presolved.restore({ ...zero, X: zero.X.with(this.freeAt, ray) });
  }

  private async normalize(): Promise<void> {
    const { ws, b, C, constraints } = this;
    const { free } = constraints;
    const fullB = this.presolved.problem.b.map((value, i) => value * this.rowScale[i]);
    for (const [k, block] of this.blocks.entries()) C.parts[k].set(unpackBlock(block, block.cost));
    const [sizeOfB, sizeOfC] = [Math.sqrt(dotProduct(fullB, fullB)), norm(ws, C.all)];
    if (free) {
      const particular = ws.f64(fullB.length);
      free.addParticular(particular, 1);
      await constraints.adjointUnreduced(particular, this.scratch[0]);
      addScaled(ws, C.all, -1, this.scratch[0].all);
      this.offset = dotProduct(fullB, particular);
      free.reduce(fullB, b);
    } else b.set(fullB);
    // With b = 0 a large Z gains nothing, and would hide the divergence that marks weak infeasibility.
    if (norm(ws, b) === 0) this.nominal.C = 1;
    this.primalUnit = (Math.max(norm(ws, b), LEAST_REMAINDER * sizeOfB) || 1) / this.nominal.b;
    this.dualUnit = (Math.max(norm(ws, C.all), LEAST_REMAINDER * sizeOfC) || 1) / this.nominal.C;
    scale(ws, b, 1 / this.primalUnit, b);
    scale(ws, C.all, 1 / this.dualUnit, C.all);
  }

  /** The free variables that make up what x leaves of `weight` times b. */
  private async freeValues(x: Blocks, weight: number): Promise<Float64Array | undefined> {
    const { free } = this.constraints;
    if (!free) return undefined;
    const applied = this.ws.f64(this.rowScale.length);
    await this.constraints.applyUnreduced(x, applied);
    const shortfall = this.presolved.problem.b.map((value, i) => weight * value * this.rowScale[i] - applied[i]);
    this.ws.free(applied);
    return free.recover(shortfall);
  }

  /** A copy of a vector's blocks in the presolved problem's order. */
  private export(x: Blocks, free?: Float64Array): Float64Array[] {
    const parts: Float64Array[] = this.blocks.map((_, k) => x.parts[k].slice());
    if (this.freeAt >= 0)
      parts.splice(this.freeAt, 0, free ?? new Float64Array(this.presolved.problem.blocks[this.freeAt].size));
    return parts;
  }
}
