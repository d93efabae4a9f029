import { expect, it } from 'vitest';
import { NonnegativeCone } from '../../src/cones/nonnegative.js';
import { ProductCone } from '../../src/cones/product.js';
import { ConjugateGradients, type LinearOperator } from '../../src/newton/conjugate-gradients.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { copyInto } from '../support/workspace.js';

const ws = await Workspace.create();

/** Solves B d = h for a diagonal B, with no preconditioner. */
async function refine(diagonal: number[], h: number[], mostSteps: number) {
  const cone = new ProductCone(ws, [new NonnegativeCone(h.length)]);
  const times = (x: Float64Array) => x.map((value, i) => value * diagonal[i]);
  const b: LinearOperator = {
    multiply: async ([d], [out]) => out.set(times(d.all)),
    multiplyTransposed: async ([u], [out]) => out.all.set(times(u)),
  };
  const projection = { g: cone.vector(), h: copyInto(ws, h), d: cone.vector(), u: ws.f64(h.length) };
  const gradients = new ConjugateGradients(cone, h.length, { solve() {} });
  const descent = await gradients.refine(b, [projection], [{ residual: 1e-9, direction: 1e-9 }], mostSteps);
  return { ...descent, d: [...projection.d.all] };
}

it('converges in as many steps as there are distinct eigenvalues', async () => {
  const { d, ...descent } = await refine([1, 2, 2, 4], [1, 1, 1, 1], 9);
  expect(descent).toMatchObject({ steps: 3, converged: true, wasFutile: false });
  expect(d).toEqual([1, 0.5, 0.5, 0.25].map((value) => expect.closeTo(value, 9)));
});

it('tells a descent that is cut short from one that gains nothing, and undoes the latter', async () => {
  expect(await refine([1, 1.1], [1, 1], 1)).toMatchObject({ converged: false, wasFutile: false });
  // The first step multiplies this residual by about 50.
  expect(await refine([1, 100], [100, 1], 1)).toEqual({ steps: 1, converged: false, wasFutile: true, d: [0, 0] });
});

it('gains by polishing where the preconditioner is exact in some directions and has lost the others', async () => {
  const diagonal = [1, 0.7, ...Array.from({ length: 60 }, (_, i) => 1e-7 * 0.9 ** i)];
  const cone = new ProductCone(ws, [new NonnegativeCone(diagonal.length)]);
  const times = (x: Float64Array) => x.map((value, i) => value * diagonal[i]);
  const b: LinearOperator = {
    multiply: async ([d], [out]) => out.set(times(d.all)),
    multiplyTransposed: async ([u], [out]) => out.all.set(times(u)),
  };
  // The inverse of a shifted B Bᵀ, whose rounding couples each lost direction to a known one.
  const solve = (xs: readonly Float64Array[]) => {
    for (const x of xs) {
      const given = x.slice();
      x.set(given.map((value, i) => value / (diagonal[i] ** 2 + 1e-14)));
      for (let i = 2; i < x.length; i++) {
        x[i % 2] += 0.1 * given[i];
        x[i] += 0.1 * given[i % 2];
      }
    }
  };
  const residualAfter = async (polishes: boolean) => {
    const projection = { g: cone.vector(), h: copyInto(ws, diagonal), d: cone.vector(), u: ws.f64(diagonal.length) };
    projection.h.fill(0, 0, 2);
    const wanted = [{ residual: 1e-12, direction: 1 }];
    await new ConjugateGradients(cone, diagonal.length, { solve }).refine(
      b,
      [projection],
      wanted,
      20,
      undefined,
      polishes,
    );
    return Math.hypot(...times(projection.d.all).map((value, i) => value - projection.h[i]));
  };
  expect(await residualAfter(true)).toBeLessThan((await residualAfter(false)) / 3);
});
