import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkOptimum } from '../../src/methods/measure.js';
import { smallerForm } from '../../src/presolve/form/choose.js';
import { dualize } from '../../src/presolve/form/dualize.js';
import { findSlacks } from '../../src/presolve/form/slacks.js';
import { compileAs } from '../../src/problem/conic/compile.js';
import { reportValues } from '../../src/problem/convention.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { coneArbitrary, randomProgram } from '../support/conic.js';
import { seeded } from '../support/random.js';
import { expectValue, solveOnCpu } from '../support/solving.js';

async function measured(problem, point) {
  const ws = await Workspace.create(1);
  try {
    const { error, primalValue, dualValue } = checkOptimum(ws, problem, point);
    return { error, ...reportValues(problem.convention, primalValue, dualValue) };
  } finally {
    ws.dispose();
  }
}

test('an optimum stays one on the way to the dual form and back', async () => {
  const cones = fc.array(coneArbitrary, { minLength: 1, maxLength: 4 });
  const forms = fc.constantFrom('primal', 'dual');
  const property = fc.asyncProperty(cones, cones, forms, fc.nat(), async (variables, constraints, form, seed) => {
    const { problem } = compileAs(randomProgram(variables, constraints, seed), form);
    fc.pre(problem.blocks.every(({ type }) => !/exponential|power/.test(type)));
    fc.pre(problem.blocks.some(({ type }) => type !== 'free'));
    const packed = packProblem(problem);
    const result = await solveOnCpu(problem, { tolerance: 1e-9 });
    const dual = dualize(packed, findSlacks(packed));
    const there = dual.reduce(result);
    for (const found of [await measured(dual.problem, there), await measured(packed, dual.restore(there))]) {
      expect(found.error).toBeLessThan(1e-5);
      expectValue(found.objective, result.objective, 1e-5);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 80 });
});

const triplets = (entries) => ({
  block: entries.map((entry) => entry[0]),
  row: entries.map((entry) => entry[1]),
  col: entries.map((entry) => entry[2]),
  value: entries.map((entry) => entry[3]),
});

/** The entries of a real or Hermitian matrix variable of order n, each with its places in the real block. */
function variablesOf(n, isComplex) {
  const { normal } = seeded(n);
  const variables = [];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const places = [[i, j, 1], ...(isComplex ? [[n + i, n + j, 1]] : [])];
      variables.push({ i, j, cost: Math.round(4 * normal()), places });
      if (!isComplex || i === j) continue;
      const opposite = [
        [n + i, j, 1],
        [n + j, i, -1],
      ];
      variables.push({ i, j, cost: Math.round(4 * normal()), places: opposite });
    }
  }
  return variables;
}

/** Minimize cost·x over the matrices x ⪰ 0 with a given diagonal, where the LMI has the coefficient `scale`. */
const WRITTEN = {
  'with y as the variable': ({ n, isComplex, scale, diagonal }) => {
    const variables = variablesOf(n, isComplex);
    return {
      blocks: [
        { type: 'psd', size: isComplex ? 2 * n : n },
        { type: 'free', size: n },
      ],
      C: [null, diagonal],
      A: variables.map(({ i, j, places }) =>
        triplets([...places.map(([p, q, sign]) => [0, p, q, -sign * scale]), ...(i === j ? [[1, i, i, 1]] : [])]),
      ),
      b: variables.map(({ cost }) => -cost),
      convention: { form: 'dual', sign: -1, offset: 7 },
    };
  },
  'with free variables and a slack': ({ n, isComplex, scale, diagonal }) => {
    const variables = variablesOf(n, isComplex);
    const ties = variables.flatMap(({ places }, v) =>
      places.map(([p, q, sign]) => [
        [0, p, q, p === q ? 1 : 0.5],
        [1, v, v, -sign * scale],
      ]),
    );
    const zeros = isComplex ? diagonal.map((_, i) => [[0, n + i, i, 1]]) : [];
    const fixed = variables.flatMap(({ i, j }, v) => (i === j ? [[[1, v, v, 1]]] : []));
    return {
      blocks: [
        { type: 'psd', size: isComplex ? 2 * n : n },
        { type: 'free', size: variables.length },
      ],
      C: [null, variables.map(({ cost }) => cost)],
      A: [...ties, ...zeros, ...fixed].map(triplets),
      b: [...[...ties, ...zeros].map(() => 0), ...diagonal],
      convention: { form: 'primal', sign: 1, offset: 7 },
    };
  },
};

function asPsdVariable({ n, isComplex, diagonal }) {
  const [re, im] = [0, 1].map(() => new Float64Array((n * (n + 1)) / 2));
  for (const { i, j, cost, places } of variablesOf(n, isComplex)) {
    (places[0][0] < n ? re : im)[(i * (i + 1)) / 2 + j] = i === j ? cost : cost / 2;
  }
  return {
    blocks: [{ type: isComplex ? 'hermitian' : 'psd', size: n }],
    C: [isComplex ? { re, im } : re],
    A: diagonal.map((_, i) => triplets([[0, i, i, 1]])),
    b: diagonal,
    convention: { form: 'primal', sign: 1, offset: 7 },
  };
}

const settingOf = (n, more = {}) => ({ n, isComplex: false, scale: 1, diagonal: new Array(n).fill(1), ...more });

describe.each(Object.entries(WRITTEN))('a PSD variable written %s', (_, write) => {
  test.each([
    { isComplex: false, scale: 1 },
    { isComplex: false, scale: Math.SQRT2 },
    { isComplex: false, scale: 3e-4 },
    { isComplex: false, scale: 4096 },
    { isComplex: true, scale: 1 },
  ])('is solved as one, and judged as written: %o', async (more) => {
    const setting = settingOf(18, more);
    const problem = write(setting);
    const form = smallerForm(packProblem(problem));
    expect(form.problem.b.length).toBe(18);
    expect(form.problem.blocks).toMatchObject([{ type: more.isComplex ? 'hermitian' : 'psd', size: 18 }]);

    const result = await solveOnCpu(problem);
    expect(result.status).toBe('optimal');
    expect((await measured(packProblem(problem), result)).error).toBeLessThan(1e-7);
    expectValue(result.objective, (await solveOnCpu(asPsdVariable(setting))).objective);
    expectValue(result.history.at(-1).objective, result.objective);

    const again = await solveOnCpu(problem, { start: result });
    expect(again.status).toBe('optimal');
    expect(again.iterations).toBeLessThan(result.iterations / 2);
  });

  test('gives a certificate in its own terms', async () => {
    const problem = write(settingOf(18, { diagonal: [...new Array(17).fill(1), -1] }));
    const result = await solveOnCpu(problem);
    expect(result.status).toBe('primal-infeasible');
    expect(result.certificateError).toBeLessThan(1e-8);
    const unused = problem.convention.form === 'primal' ? result.X : [result.y];
    expect(unused.flatMap((part) => [...part]).every((value) => value === 0)).toBe(true);
  });

  test('keeps its value where it has no interior', async () => {
    const setting = settingOf(18, { diagonal: [0, ...new Array(17).fill(1)] });
    const result = await solveOnCpu(write(setting));
    expect(result.status).toMatch(/^optimal/);
    expectValue(result.objective, (await solveOnCpu(asPsdVariable(setting))).objective);
  });

  test('keeps its best point at a limit', async () => {
    const result = await solveOnCpu(write(settingOf(18)), { maxIterations: 3, method: 'predictor-corrector' });
    expect([result.status, result.iterations]).toEqual(['iteration-limit', 3]);
    expectValue(result.objective, result.history[2].objective);
  });
});

test('a problem whose own Schur matrix would not fit is solved', async () => {
  const problem = WRITTEN['with y as the variable'](settingOf(260));
  const result = await solveOnCpu(problem, { method: 'predictor-corrector', tolerance: 1e-4 });
  expect(result.status).toBe('optimal');
});

test('a problem in its best form is left alone', () => {
  expect(smallerForm(packProblem(asPsdVariable(settingOf(120))))).toBeNull();
});
