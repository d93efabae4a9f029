// Holds today's package to what the release ffecf60 added. That release wrote the files in stored/ffecf60/: never rewrite them.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as library from '../../dist/node/index.js';
import * as modelling from '../../dist/node/model.js';
import { commandIn } from '../support/commands.js';
import { RESONANCE } from '../support/csdp-problems.js';
import { expectFields, expectTypes, PENTAGON, stored, words } from './support.js';

const written = (name) => stored(`ffecf60/${name}`);
const read = (file) => library.readProblem(readFileSync(file));
const near = (value) => expect.closeTo(value, 5);
const { Model, constant, diag, identity } = modelling;

describe('the library', () => {
  test('exports its types', () => {
    expectTypes('src/index.ts', 'FactoredData');
    expectTypes('src/model/index.ts', 'Parameter');
  });

  test('takes its options, and gives its result fields', async () => {
    const problem = await read(PENTAGON);
    expect(problem.warnings).toEqual([]);
    const usual = await library.solve({ ...problem, warnings: ['assumed'] }, { gpuMemory: 2 ** 28 });
    expect(usual).toMatchObject({ status: 'optimal', objectiveError: near(0), warnings: ['assumed'] });
    expect(usual.history.at(-1).factor).toBeOneOf(words('f32 fixed f64'));
    const exact = await library.solve(problem, { precision: 'double-double' });
    expect([exact.objective, exact.history.at(-1).precision]).toEqual([near(Math.sqrt(5)), 'double-double']);
  });

  test.each([
    ['psd', [3, 4]],
    ['hermitian', { re: [3, 0], im: [0, 4] }],
  ])('takes factored data for a %s block', async (type, vector) => {
    const C = [{ factors: [vector], weights: [-2] }];
    const A = [[{ factors: [Float64Array.of(1, 0), Float64Array.of(0, 1)] }]];
    const { objective } = await library.solve({ blocks: [{ type, size: 2 }], C, A, b: [1] });
    expect(objective).toBeCloseTo(-50, 4);
  });

  test.each([
    ['iteration-limit', { maxIterations: 1 }],
    ['time-limit', { timeLimit: 1e-9 }],
    ['aborted', { signal: AbortSignal.abort() }],
  ])('has the status %s', async (status, options) => {
    expect((await library.solve(await read(PENTAGON), options)).status).toBe(status);
  });

  test('has its other statuses', () => {
    const types = readFileSync(new URL('../../src/solver/types.ts', import.meta.url), 'utf8');
    const statuses = /type Status =([^;]*);/.exec(types)[1].match(/[\w-]+/g);
    const promised = words('optimal near-optimal optimal-value primal-infeasible dual-infeasible stalled');
    expect(statuses).toEqual(expect.arrayContaining(promised));
  });
});

describe('the modelling layer', () => {
  test.each([
    ['abs', 7, (x) => modelling.abs(x).sum()],
    ['norm', 5, (x) => modelling.norm(x)],
    ['norm with p', 4, (x) => modelling.norm(x, Number.POSITIVE_INFINITY)],
    ['sumSquares', 25, (x) => modelling.sumSquares(x)],
    ['quadForm', 50, (x) => modelling.quadForm(x, identity(2).times(2))],
    ['lambdaMax', 4, (x) => modelling.lambdaMax(diag(x))],
    ['lambdaMin', -3, (x) => modelling.lambdaMin(diag(x)).times(-1)],
    ['spectralNorm', 4, (x) => modelling.spectralNorm(diag(x))],
    ['nuclearNorm', 7, (x) => modelling.nuclearNorm(diag(x))],
    ['detRoot', -Math.sqrt(12), (x) => modelling.detRoot(diag(x)).times(-1)],
    ['geoMean', -Math.sqrt(12), (x) => modelling.geoMean(x).times(-1)],
    ['kron', 14, (x) => modelling.kron(identity(2), diag(x)).trace()],
    ['partialTrace', 7, (x) => modelling.partialTrace(diag(x), [2, 1], 0).sum()],
    ['partialTranspose', 7, (x) => modelling.partialTranspose(diag(x), [2, 1], [0]).trace()],
    ['multiply', 11, (x) => x.multiply([1, 2]).sum()],
    ['slice', 4, (x) => x.slice(1, 2).sum()],
    ['slice of a matrix', 3, (x) => diag(x).slice([0, 1], []).sum()],
    ['row', 3, (x) => diag(x).row(0).sum()],
    ['column', 4, (x) => diag(x).column(1).sum()],
    ['reshape', 4, (x) => x.reshape(1, 2).at(0, 1)],
    ['sum along an axis', 4, (x) => diag(x).sum(0).at(1)],
  ])('has %s', async (_, value, objectiveOf) => {
    const model = new Model();
    const x = model.vector(2, { nonnegative: true });
    model.constrain(x, '==', [3, 4]);
    model.minimize(objectiveOf(x));
    expect((await model.solve({ verbose: false })).objective).toBeCloseTo(value, 4);
  });

  test('has complex expressions and parameters', async () => {
    const model = new Model();
    const X = model.hermitian(2, { psd: true });
    const trace = model.parameter(1);
    model.constrain(X.trace(), '==', trace);
    model.maximize(X.at(0, 1).imag());
    const { value } = await model.solve();
    const corners = [X.imag(), X.conj().imag(), X.adjoint().imag(), X.real()].map((part) => value(part)[0][1]);
    expect(corners).toEqual([0.5, -0.5, 0.5, 0].map(near));
    expect(value(X.at(0, 1))).toEqual({ re: near(0), im: near(0.5) });
    trace.set(4);
    expect((await model.solve()).objective).toEqual(near(2));
  });

  test('bounds a norm other than the Euclidean', async () => {
    const model = new Model();
    const x = model.vector(2);
    model.norm(x, '<=', 1, 1);
    model.maximize(constant([3, 4]).dot(x));
    expect((await model.solve()).objective).toEqual(near(4));
  });
});

describe('the commands', () => {
  test('solve takes its flags, and prints its fields', () => {
    const flags = words('--method predictor-corrector --precision double-double --gpu-memory 512M --json -q');
    const { code, stdout } = commandIn('longstep').run(['solve', PENTAGON, ...flags]);
    expect([code, JSON.parse(stdout).objectiveError]).toEqual([0, near(0)]);
  });

  test('solve exits 0 for optimal-value', () => {
    const { code, stdout } = commandIn('longstep', { resonance: RESONANCE }).run(['solve', 'resonance', '--json']);
    expect([code, JSON.parse(stdout).status]).toEqual([0, 'optimal-value']);
  });

  test('devices prints its fields', () => {
    const fields = JSON.parse(commandIn('longstep').run(['devices', '--json']).stdout);
    expectFields(fields, words('threads kernels adapters problem'));
    expectFields(fields.adapters[0], words('description software compatibility maxBindingBytes'));
  });

  test.each([[['out.dat-c']], [['out.dat-c', '--to', 'sdpa-complex']]])(
    'convert keeps complex values: %j',
    async (to) => {
      const { run, path } = commandIn('longstep');
      expect(run(['convert', written('complex.dat-c'), ...to]).code).toBe(0);
      expect((await read(path('out.dat-c'))).blocks).toEqual([{ type: 'hermitian', size: 2 }]);
    },
  );
});

describe('stored files', () => {
  test.each([
    ['complex.dat-c', 'complex.dat-c.sol', 5],
    ['complex.dat-c', 'double-double.sol', 5],
    ['complex.cbf', 'complex.cbf.sol', 5],
    ['factored.dat-s', 'factored.dat-s.sol', 50],
  ])('%s is still the same problem, and %s passes the check', async (file, solution, value) => {
    expect((await library.solve(await read(written(file)))).objective).toBeCloseTo(value, 4);
    const { code, stdout } = commandIn('longstep').run(['check', written(file), written(solution), '--json']);
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ status: 'optimal', objectiveError: near(0) });
  });
});
