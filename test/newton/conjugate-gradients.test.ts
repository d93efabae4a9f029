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
  expect(descent).toEqual({ steps: 3, converged: true, wasFutile: false });
  expect(d).toEqual([1, 0.5, 0.5, 0.25].map((value) => expect.closeTo(value, 9)));
});

it('tells a descent that is cut short from one that gains nothing, and undoes the latter', async () => {
  expect(await refine([1, 1.1], [1, 1], 1)).toMatchObject({ converged: false, wasFutile: false });
  // The first step multiplies this residual by about 50.
  expect(await refine([1, 100], [100, 1], 1)).toEqual({ steps: 1, converged: false, wasFutile: true, d: [0, 0] });
});
