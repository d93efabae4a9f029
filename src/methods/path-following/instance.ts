import { type Blocks, conesOf, ProductCone } from '../../cones/product.js';
import { Constraints } from '../../constraints/constraints.js';
import { buildParts, planParts } from '../../constraints/parts.js';
import { chooseSchurRoute } from '../../constraints/schur-route.js';
import { dotProduct } from '../../linalg/dense/vector.js';
import type { Presolved } from '../../presolve/presolve.js';
import { isNonsymmetric } from '../../problem/nonsymmetric.js';
import { unpackBlock } from '../../problem/operators.js';
import type { PackedBlock } from '../../problem/packed.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

import { SelfDualEmbedding } from './self-dual.js';
import { nominalSizes, normalize, type Units, withLargeX } from './units.js';

export interface Setup {
  /** False from a strictly feasible start. */
  readonly embedded: boolean;
  readonly hasStart: boolean;
  /** Whether dense data has to take the dense route, even where its matrices have low rank. */
  readonly keepDense: boolean;
  readonly tolerance: number;
  /** What the dual residual's DIMACS error is relative to. */
  readonly dualScale: number;
}

/**
 * The problem that the iterations see: presolved, with free variables eliminated, and with each constraint scaled
 * to a norm of 1. translation.ts takes points between this and the caller's problem.
 */
export interface Instance {
  readonly ws: Workspace;
  readonly presolved: Presolved;
  readonly embedding: SelfDualEmbedding;
  readonly cone: ProductCone;
  readonly constraints: Constraints;
  /** Those of the presolved problem but the free one, which is at `freeAt` there if that is not −1. */
  readonly blocks: readonly PackedBlock[];
  readonly freeAt: number;
  readonly rowScale: Float64Array;
  readonly b: Float64Array;
  readonly C: Blocks;
  readonly units: Units;
  /** The dual residual of the start. */
  readonly firstResidual: Blocks;
}

type Layout = Pick<Instance, 'blocks' | 'freeAt' | 'presolved' | 'rowScale'>;

/** A copy of a vector's blocks in the presolved problem's order. */
export function exportBlocks({ blocks, freeAt, presolved }: Layout, x: Blocks, free?: Float64Array): Float64Array[] {
  const parts: Float64Array[] = blocks.map((_, k) => x.parts[k].slice());
  if (freeAt >= 0) parts.splice(freeAt, 0, free ?? new Float64Array(presolved.problem.blocks[freeAt].size));
  return parts;
}

/** The norm that a matrix on the dual side has once presolve is undone. */
export function restoredNorm(layout: Layout, z: Blocks): number {
  const Z = exportBlocks(layout, z);
  const restored = layout.presolved.restore({ X: Z, y: layout.rowScale, Z }).Z;
  return Math.sqrt(restored.reduce((sum, part) => sum + dotProduct(part, part), 0));
}

function identityLength(cone: ProductCone, layout: Layout): number {
  return cone.scratch.lease(1, ([identity]) => {
    identity.all.fill(0);
    cone.addIdentity(identity, 1);
    return restoredNorm(layout, identity);
  });
}

export async function createInstance(ws: Workspace, presolved: Presolved, setup: Setup): Promise<Instance> {
  const { problem } = presolved;
  const embedding = new SelfDualEmbedding(setup.embedded);
  const rowScale = presolved.norms.map((size) => 1 / size);
  const freeAt = problem.blocks.findIndex(({ type }) => type === 'free');
  const blocks = problem.blocks.filter(({ type }) => type !== 'free');
  const plan = planParts(blocks, setup.keepDense);
  // A pattern cannot serve where matrices may be nonzero anywhere: a C into which free variables mix factored rows,
  // and the rows of B that a backend keeps on the dense route.
  const mixed = freeAt >= 0 && plan.split.some(({ factors }) => factors);
  const cones = conesOf(
    ws,
    plan.split.map(({ rest }) => rest),
    (k) => !mixed && !plan.routes.denseBlocks.has(k),
  );
  const cone = new ProductCone(ws, embedding.extend(cones));
  const route = chooseSchurRoute(ws, problem, rowScale);
  const b = ws.f64(route.free?.dimension ?? rowScale.length);
  const [C, firstResidual] = [cone.vector(), cone.vector()];
  const parts = buildParts(cone, plan, rowScale, route);
  const constraints = new Constraints(cone, parts, rowScale.length, route);
  for (const [k, block] of blocks.entries()) C.parts[k].set(unpackBlock(block, block.cost));
  const fullB = problem.b.map((value, i) => value * rowScale[i]);
  const identity = identityLength(cone, { blocks, freeAt, presolved, rowScale }) / setup.dualScale;
  const sizes = setup.hasStart ? { b: 1, C: 1 } : nominalSizes(cone.degree, C.all, identity, setup.tolerance);
  const isXLarge = !setup.hasStart && blocks.some(isNonsymmetric);
  const units = await normalize(constraints, fullB, { b, C }, isXLarge ? withLargeX(sizes) : sizes);
  return { ws, presolved, embedding, cone, constraints, blocks, freeAt, rowScale, b, C, units, firstResidual };
}
