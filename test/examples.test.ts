import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runNode } from './support/node.js';

const near = (value, digits = 4) => expect.closeTo(value, digits);
const numbersIn = (text) => text.match(/-?\d+(\.\d+)?(e[+-]\d+)?/g).map(Number);

/** The `name: value` lines that an example prints. */
async function run(name, ...args) {
  const output = await runNode([join('examples', `${name}.mjs`), ...args]);
  const lines = [...output.matchAll(/^(.+?): (.*)$/gm)];
  return { output, ...Object.fromEntries(lines.map(([, key, text]) => [key, Number.isNaN(+text) ? text : +text])) };
}

const CHECKS = {
  async lovasz(name) {
    const printed = await run(name);
    expect(printed).toMatchObject({ status: 'optimal', 'Lovász number': near(4, 5) });
    expect(printed.output).toMatch(/^iter .*\n +1 .*\n +2 /m);
  },

  // The Petersen graph is vertex-transitive, so the bound is n·λmax(L)/4 = 10·5/4. Its largest cut has 12 edges.
  async 'max-cut'(name) {
    expect(await run(name)).toMatchObject({ status: 'optimal', 'upper bound': near(12.5), 'edges cut': 12 });
  },

  // The least P solves AᵀP + PA = −I.
  async lyapunov(name) {
    const printed = await run(name);
    expect(numbersIn(printed['damping 3'])).toEqual([1.25, 0.25, 0.25, 0.25].map((entry) => near(entry, 3)));
    expect(printed['damping -1']).toBe('not stable');
  },

  // By symmetry X has a, 2a² − 1, a above its diagonal, and the distance is least where 4a³ − a − 1 = 0.
  async 'nearest-correlation'(name) {
    const printed = await run(name);
    const [one, a, corner] = numbersIn(printed['row 0']);
    expect([one, 4 * a ** 3 - a - 1, corner]).toEqual([1, near(0, 2), near(2 * a * a - 1, 3)]);
    expect(printed.distance).toBeCloseTo(Math.sqrt(4 * (1 - a) ** 2 + 2 * corner ** 2), 3);
  },

  async 'sum-of-squares'(name) {
    expect(await run(name)).toMatchObject({ status: 'optimal', 'lower bound': near(-27), 'attained at': near(2, 2) });
  },

  // The first operator projects on the positive eigenvector of ρ₀ − ρ₁ = (X − Y)/2.
  async 'quantum-discrimination'(name) {
    const printed = await run(name);
    expect(printed).toMatchObject({ status: 'optimal', 'success probability': near((2 + Math.SQRT2) / 4, 5) });
    const entry = near(Math.SQRT2 / 4, 3);
    expect(numbersIn(printed['entry (0, 1) of the first operator'])).toEqual([entry, entry]);
  },

  async 'phase-retrieval'(name) {
    expect(await run(name)).toMatchObject({ status: 'optimal', 'relative error of the signal': near(0, 5) });
  },

  // As the weight vanishes, the planted signal is recovered.
  async lasso(name) {
    const printed = await run(name);
    expect(printed['weight 0.01']).toBe('optimal, misfit 0.000, x[3] = 2.00, x[17] = -3.00, x[30] = 1.00');
    expect(printed['weight 100']).toMatch(/all zero/);
  },

  // The least ellipse around a triangle is Steiner's, with 4π/(3√3) times its area.
  async ellipsoid(name) {
    const area = near((6 * 4 * Math.PI) / (3 * Math.sqrt(3)), 3);
    expect(await run(name)).toMatchObject({ status: 'optimal', area, 'points that hold it up': '0 1 2' });
  },

  // The inverse of K is S with its neighbors' entries lowered by the weight, to 0.3, and completed as a chain.
  async 'graphical-lasso'(name) {
    expect(await run(name)).toMatchObject({
      status: 'optimal',
      'direct links': '0-1 1-2 2-3 3-4 4-5',
      'weight of the first': near(-0.3 / 0.91, 3),
    });
  },

  // The observed odds are 1/3, 1 and 3, which the model fits exactly.
  async 'logistic-regression'(name) {
    const printed = await run(name);
    expect(printed).toMatchObject({
      'each hour multiplies the odds by': near(3, 2),
      'hours for even odds': near(2, 2),
    });
  },

  async 'channel-capacity'(name) {
    const printed = await run(name);
    expect(printed).toMatchObject({ 'bits a symbol': near(Math.log2(1.25)), 'share of ones to send': near(0.4, 2) });
  },

  async 'matrix-completion'(name) {
    expect(await run(name)).toMatchObject({ status: 'optimal', 'largest error': near(0) });
  },

  // The least eigenvalue of the partial transpose is (1 − 3p)/4.
  async entanglement(name) {
    expect(await run(name)).toMatchObject({
      'p = 0.3': 'separable, least mean 0.02500',
      'p = 0.4': 'entangled, least mean -0.05000',
      'p = 1': 'entangled, least mean -0.50000',
    });
  },

  // The cost is that of a local search over the voltages, so the relaxation is exact here.
  async 'power-flow'(name) {
    const printed = await run(name);
    expect(printed).toMatchObject({ status: 'optimal', 'least cost': near(6974.39, 1) });
    expect(printed['distance from rank one']).toBeLessThan(1e-6);
  },

  async 'dense-gpu'(name) {
    const printed = await run(name, '40', '160');
    expect(printed).toMatchObject({ status: 'optimal', objective: near(printed['planted optimum']) });
    expect(printed['share of Schur flops on the adapter']).toBeGreaterThan(0.5);
  },
};

const examples = readdirSync(join(ROOT, 'examples')).filter((file) => file.endsWith('.mjs'));

test.each(examples.map((file) => file.replace('.mjs', '')))('%s', (name) => CHECKS[name](name));
