// Many small blocks as one cone, against each block by itself.
import { describe, expect, it } from 'vitest';
import { type Blocks, ProductCone } from '../../src/cones/product.js';
import { PsdCone } from '../../src/cones/psd.js';
import { maxDifference } from '../support/oracle.js';
import { inside, psd, randomMatrix } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

/** Ragged orders, enough for several tasks, with a large block that cuts them into two runs. */
const ORDERS = [...Array.from({ length: 40 }, (_, k) => 1 + ((7 * k) % 13)), 32, 17, 31, 30, 35, 3, 31, 2];

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws }) => {
  const singles = ORDERS.map((n) => new PsdCone(ws, n, null));
  const cone = new ProductCone(ws, singles);
  const random = seeded(3);
  const vectorOf = (parts: ArrayLike<number>[]): Blocks => {
    const vector = cone.vector();
    for (const [k, part] of parts.entries()) vector.parts[k].set(part);
    return vector;
  };
  const copy = (vector: Blocks) => vectorOf([...vector.parts]);
  const [x, z] = [0, 1].map(() => vectorOf(inside(ORDERS.map(psd), random, 'X', 1)));
  const [d, e] = [0, 1].map(() => vectorOf(randomMatrix(ORDERS.map(psd), random)));
  const [scaling, v] = [cone.scaling(), cone.vector()];
  const lowest = cone.rescale(cone.scaling(), copy(x), copy(z), scaling, v);

  function expectBlockwise(together: (out: Blocks) => void, alone: (k: number, out: Float64Array) => void) {
    const out = copy(d);
    together(out);
    for (const [k, part] of d.parts.entries()) {
      const wanted = copyInto(ws, part);
      alone(k, wanted);
      expect(maxDifference(out.parts[k], wanted), `block ${k}`).toBeLessThan(1e-10);
    }
  }

  it('joins neighbours', () => {
    expect(cone.runs.map(({ degree }) => degree).slice(1)).toEqual([35, 36]);
  });

  it('scales every block', () => {
    const [primal, dual] = [cone.vector(), cone.vector()];
    cone.unscalePrimal(scaling, v, primal, true);
    cone.scaleDual(scaling, z, dual);
    expect(maxDifference(primal.all, x.all)).toBeLessThan(1e-10);
    expect(maxDifference(dual.all, v.all)).toBeLessThan(1e-10);
    expect(lowest).toBe(Math.min(...v.parts.map((part) => part[0])));
  });

  it.each([0, 25, 43, 47])('gives no scaling if block %i is outside', (k) => {
    const outside = copy(z);
    outside.parts[k][0] = -1;
    expect(cone.rescale(scaling, copy(x), copy(outside), cone.scaling(), cone.vector())).toBeNaN();
    expect(cone.rescale(scaling, outside, copy(z), cone.scaling(), cone.vector())).toBeNaN();
  });

  it('squares, divides and maps eigenvalues', () => {
    expectBlockwise(
      (out) => cone.square(e, out),
      (k, out) => singles[k].square(e.parts[k], out),
    );
    expectBlockwise(
      (out) => cone.divide(v, out),
      (k, out) => singles[k].divide(v.parts[k], out),
    );
    expectBlockwise(
      (out) => cone.mapEigenvalues(out, Math.abs),
      (k, out) => singles[k].mapEigenvalues(out, Math.abs),
    );
  });

  it('finds the block that limits a step', () => {
    const [run] = cone.runs;
    const least = (of: (own: PsdCone, k: number) => number) => Math.min(...singles.slice(0, 44).map(of));
    const edge = least((own, k) => Math.min(...[d, e].map(({ parts }) => own.stepToBoundary(v.parts[k], parts[k]))));
    expect(Math.min(...[d, e].map(({ runs }) => run.stepToBoundary(v.runs[0], runs[0]))) / edge).toBeCloseTo(1, 10);
    const product = (alpha: number) => run.lowestProduct(v.runs[0], d.runs[0], e.runs[0], alpha);
    const wanted = least((own, k) => own.lowestProduct(v.parts[k], d.parts[k], e.parts[k], edge / 2));
    expect(product(edge / 2) / wanted).toBeCloseTo(1, 10);
    expect(product(1.01 * edge)).toBeLessThanOrEqual(0);
  });
});
