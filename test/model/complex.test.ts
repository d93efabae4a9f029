import { describe, expect, test } from 'vitest';
import { readProblem, solve, writeProblem } from '../../src/index.js';
import {
  blocks,
  constant,
  identity,
  kron,
  Model,
  nuclearNorm,
  partialTrace,
  partialTranspose,
} from '../../src/model/index.js';
import { near, projector, rows, table } from '../support/complex-matrices.js';
import { seeded } from '../support/random.js';

const { SQRT1_2 } = Math;
const TIGHT = { tolerance: 1e-9 };
const formOf = (model) => model.toProblem().convention.form;
// I + 3·vvᴴ has the eigenvalues 4, 1 and 1.
const V = [
  [1 / 3, 2 / 3],
  [0, -1 / 3],
  [1 / 3, Math.SQRT2 / 3],
];
const H = constant(projector(V)).times(3).plus(identity(3));

describe('the largest eigenvalue of a Hermitian matrix', () => {
  test.each([true, false])('over density matrices, declared psd: %s', async (psd) => {
    const model = new Model();
    const rho = model.hermitian(3, { psd });
    if (!psd) model.lmi(rho, '>=', 0);
    const unit = model.constrain(rho.trace(), '==', 1);
    model.maximize(rho.dot(H));
    const { blocks: cones, b } = model.toProblem();
    expect([cones, b.length]).toEqual([[{ type: 'hermitian', size: 3 }], 1]);
    const { objective, value, dual } = await model.solve();
    expect([objective, value(rho), dual(unit)]).toEqual(near([4, projector(V), 4]));
    const reals = [rho.trace(), H.dot(rho), H.times(rho).trace(), rho.diagonal()];
    expect(reals.map(value)).toEqual(near([1, 4, 4, [5 / 9, 1 / 9, 3 / 9]]));
    expect((await solve(await readProblem(writeProblem(model.toProblem(), 'cbf')))).objective).toBeCloseTo(4, 5);
  });

  test('as an LMI, whose dual is the projector', async () => {
    const model = new Model();
    const t = model.scalar();
    const bound = model.lmi(H, '<=', identity(3).times(t));
    model.minimize(t);
    const { objective, dual } = await model.solve();
    expect([formOf(model), objective, dual(bound)]).toEqual(['dual', ...near([4, projector(V)])]);
  });
});

test('dot conjugates its left side, and is complex unless both are Hermitian', async () => {
  const { value } = await new Model().solve();
  const [a, b] = [
    { re: [1, 0], im: [2, 1] },
    { re: [3, 1], im: [0, 1] },
  ];
  expect(value(constant(a).dot(b))).toEqual({ re: 4, im: -7 });
  expect(value(constant({ re: rows('1 0; 0 0'), im: rows('2 0; 0 0') }).trace())).toEqual({ re: 1, im: 2 });
});

test('the dual of a complex equality is its rate of change, in either part', async () => {
  const build = (re, im) => {
    const model = new Model();
    const X = model.hermitian(3, { psd: true });
    const corner = model.constrain(X.at(0, 2), '==', { re, im });
    model.minimize(X.trace());
    return { model, corner };
  };
  // The least trace is twice the modulus of the corner.
  const { model, corner } = build(0.6, -0.8);
  const { objective, dual } = await model.solve(TIGHT);
  expect([objective, dual(corner)]).toEqual(near([2, { re: 1.2, im: -1.6 }]));
});

test('an imaginary part that is only rounding is not a constraint', async () => {
  const { normal } = seeded(2);
  const G = constant({ re: table(3, 3, normal), im: table(3, 3, normal) });
  const model = new Model();
  const X = model.hermitian(3, { psd: true });
  const rotated = G.times(X).times(G.adjoint()).reshape(3, 3);
  for (let i = 0; i < 3; i++) model.constrain(rotated.at(i, i), '==', 1);
  model.constrain(rotated.at(0, 0), '>=', 0);
  expect(model.toProblem().b.length).toBe(4);
});

test('the fidelity of two states, from the complex trace of a block', async () => {
  // For qubits with Bloch vectors r and s it is √((1 + r·s + √((1 − r²)(1 − s²)))/2).
  const state = (x, y, z) => ({
    re: [
      [(1 + z) / 2, x / 2],
      [x / 2, (1 - z) / 2],
    ],
    im: [
      [0, -y / 2],
      [y / 2, 0],
    ],
  });
  const model = new Model();
  const Z = model.matrix(2, 2).plus(model.matrix(2, 2).times({ re: 0, im: 1 }));
  model.lmi(
    blocks([
      [state(0, 0.6, 0), Z],
      [Z.adjoint(), state(0.48, 0.64, 0)],
    ]),
    '>=',
    0,
  );
  expect(() => model.maximize(Z.trace())).toThrow(/needs a real expression.*real\(\)/);
  model.maximize(Z.trace().real());
  expect((await model.solve()).objective).toBeCloseTo(Math.sqrt((1 + 0.384 + 0.8 * 0.6) / 2), 5);
});

describe('two qubits', () => {
  // (|00⟩ + i|11⟩)/√2
  const BELL = projector([
    [SQRT1_2, 0],
    [0, 0],
    [0, 0],
    [0, SQRT1_2],
  ]);

  test.each([0, 1])(
    'a state that stays positive when qubit %d is transposed overlaps a Bell state by half',
    async (which) => {
      const model = new Model();
      const rho = model.hermitian(4, { psd: true });
      model.constrain(rho.trace(), '==', 1);
      model.lmi(partialTranspose(rho, [2, 2], which), '>=', 0);
      model.maximize(rho.dot(BELL));
      const { objective, value } = await model.solve();
      expect([objective, value(nuclearNorm(partialTranspose(BELL, [2, 2], which)))]).toEqual(near([0.5, 2], 5));
    },
  );

  test("a partial trace and a Kronecker product are each other's adjoints, and so give dual programs", async () => {
    const { normal } = seeded(4);
    const G = constant({ re: table(6, 6, normal), im: table(6, 6, normal) });
    const rho = G.times(G.adjoint()).times(0.1);
    const primal = new Model();
    const X = primal.hermitian(6, { psd: true });
    const marginal = primal.constrain(partialTrace(X, [2, 3], 0), '==', identity(3));
    primal.maximize(X.dot(rho));
    const dual = new Model();
    const sigma = dual.hermitian(3);
    const cover = dual.lmi(kron(identity(2), sigma), '>=', rho);
    dual.minimize(sigma.trace());
    const [p, d] = [await primal.solve(TIGHT), await dual.solve(TIGHT)];
    expect(primal.toProblem().b.length).toBe(9);
    expect([p.objective, p.dual(marginal), p.value(X)]).toEqual(near([d.objective, d.value(sigma), d.dual(cover)]));
  });
});
