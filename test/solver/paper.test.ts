// Sturm and Zhang (1998), checked at every iterate. Equation numbers are the paper's.

import { describe, expect, it } from 'vitest';
import { readPoint } from '../../src/methods/path-following/translation.js';
import { identity, maxDifference, tabulate, transpose } from '../support/oracle.js';
import { add, block, type Full, feasibleProblem, inner, psd } from '../support/problems.js';
import { expectEarned, METHODS, refusal, solveOnCpu } from '../support/solving.js';
import { congruence, dot, matrixFunction, norm, plus, productEigenvalues } from '../support/spectra.js';

const SHAPES = [
  { name: 'one block', blocks: [psd(6)], m: 9 },
  { name: 'one constraint', blocks: [psd(3)], m: 1 },
  { name: 'dense rows', blocks: [psd(10)], m: 30 },
  { name: 'several blocks', blocks: [psd(4), block('nonnegative', 3), psd(3)], m: 8 },
  { name: 'a linear program', blocks: [block('nonnegative', 8)], m: 4 },
];
const PARAMETERS = [
  { theta: 0.3, gamma: 0.5 },
  { theta: 0.1, gamma: 0.2 },
  { theta: 0.7, gamma: 0.3 },
];

/** Blocks side by side in one square matrix. A part as long as its block's size is a diagonal. */
function joined(sizes: number[], parts: readonly Float64Array[]): Float64Array {
  const n = sizes.reduce((sum, size) => sum + size);
  const whole = new Float64Array(n * n);
  let offset = 0;
  sizes.forEach((size, k) => {
    parts[k].forEach((value, at) => {
      const [i, j] = parts[k].length === size ? [at, at] : [Math.floor(at / size), at % size];
      whole[(offset + i) * n + offset + j] = value;
    });
    offset += size;
  });
  return whole;
}

/** A problem with a strictly feasible start near its central path. */
function centered({ blocks, m }, seed: number) {
  const { problem, start } = feasibleProblem(blocks, m, seed);
  const inverse = start.X.map((x, k) =>
    blocks[k].type === 'psd' ? matrixFunction(x, blocks[k].size, (value) => 1 / value) : x.map((value) => 1 / value),
  );
  const Z = add(inverse, 0.005, start.Z);
  return { problem: { ...problem, C: add(add(problem.C, -1, start.Z), 1, Z) }, start: { ...start, Z } };
}

/** X(t) and Z(t) of section 2, by their λmin(XZ) and μ. */
function line(n: number, x, z, deltaX, deltaZ) {
  return (t: number) => {
    const [X, Z] = [plus(x, 2 * t, deltaX), plus(z, 2 * t, deltaZ)];
    return { lowest: productEigenvalues(X, Z, n)[0], mu: dot(X, Z) / n };
  };
}

/** Section 2's claims about one step of length t along the direction (3). */
function expectSectionTwo(n: number, at: ReturnType<typeof line>, t: number, { theta, gamma }) {
  const { mu } = at(0);
  const slack = 1e-5 * mu;
  for (const s of [0.01 * t, 0.3 * t, 0.7 * t, t]) {
    const point = at(s);
    expect(point.mu, 'Lemma 2.1').toBeLessThan((1 - 2 * (1 - gamma) * s) * mu + slack);
    const bound = theta ** 2 * point.mu + 2 * theta * (1 - theta) * gamma * mu * s - n * mu * s ** 2;
    expect(point.lowest, 'Lemma 2.2').toBeGreaterThan(bound - slack);
  }
  const isInside = (s: number) => at(s).lowest >= theta ** 2 * at(s).mu - slack;
  expect(isInside(t), 'N(θ)').toBe(true);
  const guaranteed = (2 * gamma * theta * (1 - theta)) / n;
  expect(
    [0.25, 0.5, 0.75, 1].every((share) => isInside(share * guaranteed)),
    'Theorem 2.1',
  ).toBe(true);
  expect(t, 'Theorem 2.1').toBeGreaterThanOrEqual(guaranteed / 2);
  expect(at(2 * t).lowest > theta ** 2 * at(2 * t).mu + slack && at(2 * t).mu > 0, 'Step 3').toBe(false);
}

describe.each(SHAPES)('$name', (shape) => {
  const sizes = shape.blocks.map(({ size }) => size);
  const n = sizes.reduce((sum, size) => sum + size);
  const whole = (x: Full) => joined(sizes, x);

  it.each(PARAMETERS)('runs Algorithm 1 as printed, with θ = $theta and γ = $gamma', async (parameters) => {
    const { problem, start } = centered(shape, 10 * parameters.theta);
    const steps = [];
    const options = { method: 'long-step', start, tolerance: 1e-6, ...parameters };
    const result = await solveOnCpu(problem, options, async (instance, point, step, next) => {
      steps.push([
        await readPoint(instance, point, 'optimum'),
        step.length,
        await readPoint(instance, next, 'optimum'),
      ]);
    });
    expectEarned(problem, result, 'optimal', 1e-6);
    expect(result.warnings).toEqual([]);
    expect(steps.length).toBe(result.iterations);
    expect(maxDifference(whole(steps[0][0].X), whole(start.X))).toBeLessThan(1e-12);
    expect(maxDifference(whole(steps[0][0].Z), whole(start.Z))).toBeLessThan(1e-12);

    // Everything below is rebuilt from the caller's X, y and Z alone. The symmetric root of W serves as L_d.
    for (const [k, [from, alpha, to]] of steps.entries()) {
      const [X, Z] = [whole(from.X), whole(from.Z)];
      const [deltaX, deltaZ] = [plus(whole(to.X), -1, X), plus(whole(to.Z), -1, Z)].map((d) => d.map((v) => v / alpha));
      const mu = dot(X, Z) / n;
      const root = matrixFunction(X, n, Math.sqrt);
      const middle = matrixFunction(congruence(Z, root, n), n, (value) => value ** -0.5);
      const [L, inverse] = [0.5, -0.5].map((power) =>
        matrixFunction(congruence(middle, root, n), n, (w) => w ** power),
      );
      const V = congruence(Z, L, n);
      const [dx, dz] = [congruence(deltaX, inverse, n), congruence(deltaZ, L, n)];
      const dv = plus(V, -parameters.gamma * Math.sqrt(mu), identity(n)).map((value) => -value);
      expect(maxDifference(plus(dx, 1, dz), dv), 'equations (2) and (3)').toBeLessThan(1e-4 * Math.sqrt(mu));
      expect(Math.abs(dot(dx, dz)), 'Dₓ ⊥ D_z').toBeLessThan(1e-4 * mu);
      expect(
        maxDifference(
          problem.A.map((a) => inner(a, to.X)),
          problem.b,
        ),
        'feasibility',
      ).toBeLessThan(1e-9);
      const at = line(n, X, Z, deltaX, deltaZ);
      expectSectionTwo(n, at, alpha / 2, parameters);
      const after = at(alpha / 2);
      expect(result.history[k].step).toBe(alpha);
      expect(result.history[k].mu / after.mu).toBeCloseTo(1, 4);
      expect(result.history[k].centrality).toBeCloseTo(Math.sqrt(after.lowest / after.mu), 4);
    }
  });

  it.each(METHODS)('keeps the L_d identity, Dₓ ⊥ D_z and N(θ) in the embedding, under %s', async (method) => {
    const { problem } = feasibleProblem(shape.blocks, shape.m, 5);
    const parameters = PARAMETERS[0];
    let seen = 0;
    const observer = async (instance, point, { direction, length }, next) => {
      const own = [...instance.blocks.map(({ size }) => size), 1];
      const [V, dx, dz] = [point.v, direction.dx, direction.dz].map((x) => joined(own, x.parts));
      const N = n + 1;
      const mu = dot(V, V) / N;
      expect(V).toEqual(tabulate(N, N, (i, j) => (i === j ? V[i * N + i] : 0)));
      if (method === 'long-step') {
        const dv = tabulate(N, N, (i, j) => (i === j ? parameters.gamma * Math.sqrt(mu) - V[i * N + i] : 0));
        expect(maxDifference(plus(dx, 1, dz), dv), 'equation (3)').toBeLessThan(1e-12 * norm(dv));
      }
      expect(Math.abs(dot(dx, dz)), 'Dₓ ⊥ D_z').toBeLessThan(1e-4 * mu);

      // The next iterate as a step from this one, and as its own L_d and V describe it.
      const scalingOf = ({ scaling }) =>
        joined(
          own,
          scaling.parts.map((part, k) => (part.length === own[k] ? part.map(Math.sqrt) : part)),
        );
      const [L, nextL, nextV] = [scalingOf(point), scalingOf(next), joined(own, next.v.parts)];
      const X = congruence(plus(V, length, dx), transpose(L, N), N);
      expect(maxDifference(congruence(nextV, transpose(nextL, N), N), X), 'X = L_d V L_dᵀ').toBeLessThan(
        1e-9 * norm(X),
      );
      // Z comes from y and the dual equation, and so owes nothing to L_d.
      const { Z } = instance.presolved.reduce(await readPoint(instance, next, 'optimum'));
      const unit = instance.embedding.tau(next) / instance.units.dual;
      const scaled = congruence(joined(own, [...Z, Float64Array.of(0)]), nextL, N).map((value) => unit * value);
      expect(maxDifference(scaled.subarray(0, -1), nextV.subarray(0, -1)), 'L_dᵀ Z L_d = V').toBeLessThan(
        1e-5 * Math.sqrt(next.mu) + 1e-13 / Math.sqrt(next.mu),
      );

      const at = line(N, V, V, dx, dz);
      expect(at(length / 2).lowest, 'N(θ)').toBeGreaterThan((1 - 1e-6) * parameters.theta ** 2 * at(length / 2).mu);
      const { theta, gamma } = parameters;
      // No step does worse than the one that Theorem 2.1 guarantees.
      expect(next.mu).toBeLessThan((1 - (2 * (1 - gamma) * gamma * theta * (1 - theta)) / N) * mu);
      if (method === 'long-step') expectSectionTwo(N, at, length / 2, parameters);
      seen++;
    };
    const result = await solveOnCpu(problem, { method, tolerance: 1e-5, ...parameters }, observer);
    expectEarned(problem, result, 'optimal', 1e-5);
    expect(seen).toBe(result.iterations);
    expect(seen).toBeGreaterThan(1);
  });
});

describe('a feasible start', () => {
  const { problem, start } = feasibleProblem([psd(6)], 9, 3);
  const centrality = Math.sqrt(productEigenvalues(start.X[0], start.Z[0], 6)[0] / (inner(start.X, start.Z) / 6));

  it('outside N(θ) is refused, with the θ that it does satisfy', async () => {
    const error = await refusal(problem, { method: 'long-step', start, theta: 0.9 });
    expect(error).toMatchObject({ code: 'invalid-option', field: 'start' });
    const theta = Number(error.message.match(/satisfies theta = (\d\.\d+)/)[1]);
    expect(theta).toBeLessThanOrEqual(centrality);
    expect(theta).toBeCloseTo(centrality, 3);
    expectEarned(problem, await solveOnCpu(problem, { method: 'long-step', start, theta }));
  });

  it('outside N(θ) is only a warm start to the default method', async () => {
    expectEarned(problem, await solveOnCpu(problem, { start, theta: 0.9 }));
  });
});
