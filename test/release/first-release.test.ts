// Holds today's package to what the release d8ee3e4 offered. That release wrote the files in stored/: never rewrite them.
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as library from '../../dist/node/index.js';
import * as modelling from '../../dist/node/model.js';
import { commandIn } from '../support/commands.js';
import { expectFields, expectTypes, PENTAGON, stored, words } from './support.js';

const REPORT_FIELDS = words(`status message objective dualObjective errors certificateError iterations history backend
  adapter gpuShare seconds warnings`);
const ITERATION_FIELDS = words(`iteration objective dualObjective primalResidual dualResidual gap mu step centrality
  precision refinements seconds`);
const SECONDS_FIELDS = words('solve setup schur factor direction step check gpuWait');

describe('the library', () => {
  test('exports its names', () => {
    expectFields(library, words('LongstepError readProblem readSolution solve writeProblem writeSolution'));
    expectFields(modelling, words('Model blocks constant diag identity stack sum'));
  });

  test.each([
    ['src/index.ts', 'SolveOptions ReadOptions Source ErrorCode Block BlockData BlockMatrix BlockTriplets BlockType'],
    ['src/index.ts', 'ComplexData Convention DenseData DimacsErrors Problem Solution Triplets BackendChoice Precision'],
    ['src/index.ts', 'Iteration Method Result Seconds Start Status'],
    ['src/model/index.ts', 'Expression Matrix Operand Scalar Vector Constraint ModelSolution ModelStatus'],
  ])('%s exports the types %s', expectTypes);

  test('takes its options, and gives its result fields', async () => {
    const problem = await library.readProblem(readFileSync(PENTAGON), { name: 'pentagon.dat-s' });
    const seen = [];
    const result = await library.solve(problem, {
      backend: 'cpu',
      method: 'long-step',
      tolerance: 1e-6,
      maxIterations: 100,
      timeLimit: 100,
      theta: 0.3,
      gamma: 0.5,
      start: await library.readSolution(readFileSync(stored('pentagon.sol')), problem),
      precision: 'f64',
      threads: 1,
      device: undefined,
      onIteration: (iteration) => seen.push(iteration),
      signal: new AbortController().signal,
    });
    expect([result.status, result.errors.length]).toEqual(['optimal', 6]);
    expect(seen).toEqual(result.history);
    expectFields(result, [...REPORT_FIELDS, 'X', 'y', 'Z']);
    expectFields(result.seconds, SECONDS_FIELDS);
    for (const precision of words('auto f32 split f64')) {
      const { objective, history } = await library.solve(problem, { precision, method: 'predictor-corrector' });
      expect(objective).toBeCloseTo(Math.sqrt(5), 6);
      expectFields(history[0], ITERATION_FIELDS);
    }
  });

  test('refuses with a code and a place', async () => {
    const refusal = await library.readProblem('1\n1\n2\n1\n1 1 1 x 1\n', { name: 'bad.dat-s' }).catch((error) => error);
    expect(refusal).toBeInstanceOf(library.LongstepError);
    expect(refusal).toMatchObject({ code: 'invalid-file', file: 'bad.dat-s', line: 5 });
  });

  test('models as it did', async () => {
    const model = new modelling.Model();
    expectFields(
      model,
      words('scalar vector matrix symmetric psd constrain lmi norm minimize maximize toProblem solve'),
    );
    const X = model.psd(2);
    expectFields(X, words('kind rows cols plus minus times dot transpose at sum diagonal trace'));
    const trace = model.constrain(X.trace(), '==', 1);
    model.maximize(X.at(0, 1));
    const solution = await model.solve();
    expectFields(solution, words('status message objective result value dual ray'));
    expect(solution.value(X)[0][1]).toBeCloseTo(0.5, 6);
    expect(solution.dual(trace)).toBeCloseTo(0.5, 6);
  });
});

describe('the commands', () => {
  test('solve takes its flags, and prints its fields', () => {
    const flags = words(`--backend cpu --method long-step --tolerance 1e-6 --max-iterations 100 --time-limit 100
      --theta 0.3 --gamma 0.5 --precision f64 --threads 1 --solution out.sol --json --quiet`);
    const { code, stdout } = commandIn('longstep').run([
      'solve',
      PENTAGON,
      '--start',
      stored('pentagon.sol'),
      ...flags,
    ]);
    expect(code).toBe(0);
    expectFields(JSON.parse(stdout), REPORT_FIELDS);
    expectFields(JSON.parse(stdout).seconds, [...SECONDS_FIELDS, 'read']);
  });

  test.each([
    [0, ['solve', stored('infeasible.dat-s'), '-q', '-o', 'out.sol']],
    [1, ['solve', PENTAGON, '--max-iterations', '1']],
    [2, ['solve', 'missing.dat-s']],
    [1, ['check', PENTAGON, stored('pentagon.sol'), '--tolerance', '1e-15']],
    [0, ['convert', PENTAGON, '-', '--to', 'cbf']],
    [0, ['devices', '--json']],
    [0, ['bench', '--seconds', '1', '--help']],
    [0, ['--version']],
  ])('longstep exits %i for %j', (code, args) => {
    expect(commandIn('longstep').run(args).code).toBe(code);
  });

  test('longstep-csdp exits as csdp does', () => {
    const { run } = commandIn('longstep-csdp');
    expect([run([PENTAGON, 'out.sol']).code, run([stored('infeasible.dat-s')]).code]).toEqual([0, 2]);
  });
});

describe('surplus arguments of the modelling layer', () => {
  const { Model, blocks, constant, diag, identity, stack, sum } = modelling;
  const shapes = (list) => list.map(({ rows, cols }) => `${rows}×${cols}`).join(' ');

  test('Array.from can call the functions and the variable makers', () => {
    const model = new Model();
    const lists = [[1, 2], [3, 4, 5], [6]];
    const nested = lists.map((list) => [list, list]);
    expect(shapes(Array.from(lists, diag))).toBe('2×2 3×3 1×1');
    expect(shapes(Array.from(lists, constant))).toBe('2×1 3×1 1×1');
    expect(shapes(Array.from(nested, stack))).toBe('4×1 6×1 2×1');
    expect(shapes(Array.from(nested, sum))).toBe('2×1 3×1 1×1');
    expect(shapes(Array.from(nested, blocks))).toBe('2×2 2×3 2×1');
    for (const make of [identity, model.symmetric, model.psd])
      expect(shapes(Array.from([2, 3, 4], make, model))).toBe('2×2 3×3 4×4');
    expect(shapes(Array.from([2, 3, 4], model.vector, model))).toBe('2×1 3×1 4×1');
    expect(shapes(Array.from('abc', model.scalar, model))).toBe('1×1 1×1 1×1');
  });

  test('a name changes nothing, wherever it is given', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const model = new Model('m');
    const [t, x, K] = [model.scalar('t'), model.vector(2, 'x'), model.matrix(1, 2, { name: 'K' })];
    const [S, P] = [model.symmetric(2, 'S'), model.psd(2, 'P')];
    const fixed = model.constrain(x, '==', constant([3, -4], 'c'), 'fixed');
    model.constrain(K.transpose('Kt').at(0, 0, 'k'), '==', 0, 'gain');
    model.norm(x.minus(0, 'd'), '<=', t, 'ball');
    model.lmi(S, '>=', P.plus(identity(2, 'I'), 'sum'), 'order');
    model.minimize(sum([t.times(2, 'w'), S.trace('tr'), P.diagonal('d').sum('s'), x.dot([0, 0], 'z')], 'all'), 'cost');
    expect(model.toProblem('p').b).toEqual(model.toProblem().b);
    const { objective, value, dual } = await model.solve({}, 'now');
    expect(objective).toBeCloseTo(12, 5);
    expect(value(t, 't')).toBeCloseTo(5, 5);
    expect(dual(fixed, 'y')[0]).toBeCloseTo(1.2, 3);
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/ignored an argument: vector .* not "x"/));
  });
});

describe('stored files', () => {
  test.each([
    [stored('cones.cbf'), 7],
    [stored('cones.dat-s'), -7],
    [stored('pentagon.cbf'), Math.sqrt(5)],
  ])('%s is still the same problem', async (file, value) => {
    const result = await library.solve(await library.readProblem(readFileSync(file)));
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(value, 5);
  });

  test.each([
    ['cones.cbf.sol', stored('cones.cbf'), 'optimal'],
    ['cones.dat-s.sol', stored('cones.dat-s'), 'optimal'],
    ['pentagon.sol', PENTAGON, 'optimal'],
    ['infeasible.sol', stored('infeasible.dat-s'), 'primal-infeasible'],
  ])('%s still passes the check', (solution, problem, status) => {
    const { code, stdout } = commandIn('longstep').run(['check', problem, stored(solution), '--json']);
    expect([code, JSON.parse(stdout).status]).toEqual([0, status]);
    expectFields(JSON.parse(stdout), words('message objective dualObjective errors certificateError'));
  });
});
