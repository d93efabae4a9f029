// A run of second-order cones against its members one at a time, which identities.test.ts holds to their algebra.
import { expect, it } from 'vitest';
import { SecondOrderCone, SecondOrderCones } from '../../src/cones/second-order.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { seeded } from '../support/random.js';
import { copyInto } from '../support/workspace.js';

const ws = await Workspace.create();
const random = seeded(1);
const LENGTHS = [3, 2, 40, 5];
const noise = () => LENGTHS.map((length) => Array.from({ length }, random.normal));
const inside = () => noise().map((x) => x.with(0, 0.5 + Math.hypot(...x)));

function outcomes(cone, ...given: number[][]) {
  const [x, z, d] = given.map((values) => copyInto(ws, values));
  const [start, scaling] = [ws.f64(cone.scalingLength), ws.f64(cone.scalingLength)];
  const [v, scaled, square] = [0, 1, 2].map(() => ws.f64(cone.length));
  cone.identityScaling(start);
  const lowest = cone.rescale(start, x, z, scaling, v);
  cone.scaleDual(scaling, d, scaled);
  const least = [lowest, cone.stepToBoundary(v, d), cone.lowestProduct(v, d, scaled, 0.01)];
  cone.square(d, square);
  cone.divide(v, square);
  cone.mapEigenvalues(d, Math.exp);
  cone.addIdentity(d, 2);
  return { vectors: [scaling, v, scaled, square, d].map((values) => [...values]), least };
}

it('a run does what its members do', () => {
  const given = [inside(), inside(), noise()];
  const run = outcomes(new SecondOrderCones(ws, LENGTHS), ...given.map((parts) => parts.flat()));
  const members = LENGTHS.map((n, k) => outcomes(new SecondOrderCone(ws, n), ...given.map((parts) => parts[k])));
  expect(run.vectors).toEqual(run.vectors.map((_, at) => members.flatMap(({ vectors }) => vectors[at])));
  expect(run.least).toEqual(run.least.map((_, at) => Math.min(...members.map(({ least }) => least[at]))));
});

it.each([false, true])('the squared scaling is a diagonal and its terms (definite: %s)', (definite) => {
  const n = 5;
  const cone = new SecondOrderCone(ws, n);
  const scaling = copyInto(ws, outcomes(cone, inside()[3], inside()[3], noise()[3]).vectors[0]);
  const [s, half, whole, diagonal] = [copyInto(ws, noise()[3]), ws.f64(n), ws.f64(n), ws.f64(n)];
  cone.scaleDual(scaling, s, half);
  cone.unscalePrimal(scaling, half, whole);
  const terms = cone.squaredScaling(scaling, diagonal, definite);
  expect(diagonal.every((value) => value > 0)).toBe(definite);
  for (let i = 0; i < n; i++) {
    const parts = terms.map(
      ({ weight, vector }) => weight * vector[i] * s.reduce((sum, x, j) => sum + x * vector[j], 0),
    );
    expect(parts.reduce((sum, part) => sum + part, diagonal[i] * s[i])).toBeCloseTo(whole[i], 11);
  }
});
