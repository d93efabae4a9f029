// Cones that are solved as images of others.
import { describe, expect, it } from 'vitest';
import { hermitian } from '../../src/cones/hermitian.js';
import { rotated } from '../../src/cones/rotated.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { applyConstraints, costOf } from '../../src/problem/operators.js';
import { maxDifference } from '../support/oracle.js';
import { apply, block, feasibleProblem, inner, inside } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { dot, lowestEigenvalue } from '../support/spectra.js';

describe.each([
  ...[1, 2, 7].map((size) => ({ ...block('hermitian', size), embedding: hermitian })),
  ...[2, 3, 9].map((size) => ({ ...block('rotated-second-order', size), embedding: rotated })),
])('$type of size $size', ({ embedding, ...own }) => {
  const { problem, start } = feasibleProblem([own], 3, 1);
  const image = embedding.embedData(packProblem(problem).blocks[0]);
  const [X, Z] = (['X', 'Z'] as const).map((side) => embedding.embedPoint(start[side][0], own.size, side));

  it.each([1, 0.2])('keeps C•X and A[i]•X, at density %d', (density) => {
    const data = feasibleProblem([own], 3, 2, density).problem;
    const packed = packProblem(data);
    const embedded = { ...packed, blocks: [embedding.embedData(packed.blocks[0])] };
    expect(costOf(embedded, [X])).toBeCloseTo(inner(data.C, start.X), 11);
    expect(maxDifference(applyConstraints(embedded, [X]), apply(data.A, start.X))).toBeLessThan(1e-12);
  });

  it('keeps X•Z, and restores both', () => {
    expect(dot(X, Z)).toBeCloseTo(inner(start.X, start.Z), 11);
    expect(maxDifference(embedding.restorePoint(X, own.size, 'X'), start.X[0])).toBeLessThan(1e-14);
    expect(maxDifference(embedding.restorePoint(Z, own.size, 'Z'), start.Z[0])).toBeLessThan(1e-14);
  });

  it('maps the cone into its image, and all of the image back into the cone', () => {
    for (const margin of [0.5, 0, -0.5]) {
      const [x] = inside([own], seeded(3), 'X', margin);
      expect(lowestEigenvalue(image, embedding.embedPoint(x, own.size, 'X'), 'X')).toBeCloseTo(margin, 12);
    }
    const [edge] = inside([image], seeded(4), 'X', 0);
    expect(lowestEigenvalue(own, embedding.restorePoint(edge, own.size, 'X'), 'X')).toBeGreaterThan(-1e-12);
  });
});
