import { expect, test } from 'vitest';
import { NonsymmetricCones } from '../../src/cones/nonsymmetric/cones.js';
import { projectNonsymmetric } from '../../src/cones/nonsymmetric/projection.js';
import { centerOf, nonsymmetricDepth } from '../../src/problem/nonsymmetric.js';
import { EXPONENTIAL, interiorPoint, isWithin, powerCone } from '../support/nonsymmetric.js';
import { seeded } from '../support/random.js';
import { dot, norm, plus } from '../support/spectra.js';

const CONES = [0, 0.5, 0.2, 0.97, 1e-3].map((alpha) => [alpha, alpha ? powerCone(alpha) : EXPONENTIAL] as const);
const triples = (count: number) => Array.from({ length: count }, () => new Float64Array(3));
const near = (values: ArrayLike<number>, digits = 9) => Array.from(values, (value) => expect.closeTo(value, digits));

/** −F′(x), by the barrier's textbook formula. */
function shadowOf(alpha: number, [a, b, c]: Float64Array): number[] {
  if (alpha === 0) {
    const room = b * Math.log(a / b) - c;
    return [b / a / room + 1 / a, (Math.log(a / b) - 1) / room + 1 / b, -1 / room];
  }
  const square = (a ** alpha * b ** (1 - alpha)) ** 2;
  const room = square - c * c;
  return [
    ((2 * alpha * square) / room + 1 - alpha) / a,
    ((2 * (1 - alpha) * square) / room + alpha) / b,
    (-2 * c) / room,
  ];
}

test.each(CONES)('a projection meets Moreau’s conditions, at any spread of sizes: α = %s', (alpha, block) => {
  const random = seeded(1);
  const x = new Float64Array(3);
  for (let trial = 0; trial < 4000; trial++) {
    const decades = [0, 1, 4, 15][trial % 4];
    const s = x.map(() => (random.below(12) ? random.normal() * 10 ** (decades * random.normal()) : 0));
    projectNonsymmetric(alpha, s, x);
    const [z, size] = [plus(x, -1, s), norm(s) || 1];
    const holds = isWithin(block, x, 'X', 1e-10 * size) && isWithin(block, z, 'Z', 1e-10 * size);
    if (!holds || !(Math.abs(dot(x, z)) <= 1e-10 * size * size)) expect.fail(`${s} went to ${x}`);
  }
});

test.each(CONES)('a scaling takes V to x and z, and Ṽ to their shadows: α = %s', (alpha, block) => {
  const cone = new NonsymmetricCones([alpha]);
  const [identity, scaling] = [0, 1].map(() => new Float64Array(cone.scalingLength));
  cone.identityScaling(identity);
  const random = seeded(2);
  for (let trial = 0; trial < 20; trial++) {
    const [x] = interiorPoint([block], random, 'X');
    // The first pair is on the central path, where the shadows give no direction.
    const [z] = trial === 0 ? [Float64Array.from(shadowOf(alpha, x))] : interiorPoint([block], random, 'Z');
    const [v, image, shadow] = triples(3);
    const lowest = cone.rescale(identity, x, z, scaling, v);
    cone.unscalePrimal(scaling, v, image);
    expect([...image]).toEqual(near(x));
    cone.scaleDual(scaling, z, image);
    expect([...image]).toEqual(near(v));
    cone.scaleDual(scaling, Float64Array.from(shadowOf(alpha, x)), shadow);
    cone.unscalePrimal(scaling, shadow, image);
    expect(shadowOf(alpha, image)).toEqual(near(z, 7));
    expect(lowest ** 2).toBeCloseTo(3 / dot(shadow, shadow), 9);
  }
});

test.each(CONES)('I is its own shadow, and the depth counts multiples of it: α = %s', (alpha, block) => {
  const center = Float64Array.from(centerOf(alpha));
  expect(shadowOf(alpha, center)).toEqual(near(center, 12));
  for (const side of ['X', 'Z'] as const) {
    for (const shift of [1e-9, -1e-9, 3, -3]) {
      const depth = nonsymmetricDepth(block, plus(Float64Array.of(1, 0, 0), shift, center), side);
      expect(depth / shift).toBeCloseTo(1, 3);
    }
  }
});
