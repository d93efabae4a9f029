// Stopping early, watching, and solving many problems in one process.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { dimacsErrors, worstDimacsError } from '../support/answers.js';
import { runNode } from '../support/node.js';
import { maxDifference } from '../support/oracle.js';
import { EVERY_CONE, feasibleProblem, primalInfeasibleProblem, psd } from '../support/problems.js';
import { expectEarned, METHODS, solveOnCpu } from '../support/solving.js';

const { problem } = feasibleProblem([psd(10), ...EVERY_CONE], 30, 1);

function expectStopped(result, status: string, iterations: number) {
  expect(result).toMatchObject({ status, iterations });
  expect(result.message).toMatch(/this point as the start/);
  expect(maxDifference(result.errors, dimacsErrors(problem, result))).toBeLessThan(1e-9);
}

describe.each(METHODS)('%s', (method) => {
  it('stops at maxIterations, with a point that gets better as the limit grows', async () => {
    const errors = [];
    for (const maxIterations of [0, 1, 3]) {
      const result = await solveOnCpu(problem, { method, maxIterations });
      expectStopped(result, 'iteration-limit', maxIterations);
      errors.push(worstDimacsError(problem, result));
    }
    expect(errors[1]).toBeLessThanOrEqual(errors[0]);
    expect(errors[2]).toBeLessThan(errors[1]);
  });

  it('stops when aborted, with the point that it had reached', async () => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    const result = await solveOnCpu(problem, { method, signal: controller.signal, onIteration });
    expectStopped(result, 'aborted', 2);
    expect(result.X).toEqual((await solveOnCpu(problem, { method, maxIterations: 2 })).X);
    expectEarned(problem, await solveOnCpu(problem, { method, start: result }));
  });
});

it('takes no step when aborted beforehand, or given no time', async () => {
  expectStopped(await solveOnCpu(problem, { signal: AbortSignal.abort() }), 'aborted', 0);
  expectStopped(await solveOnCpu(problem, { timeLimit: 0 }), 'time-limit', 0);
});

/** Stops the clock for this test. It moves only by the function that is returned. */
function holdClock() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  return (seconds: number) => void vi.advanceTimersByTime(1000 * seconds);
}

it('takes no step after the time limit has passed', async () => {
  const pass = holdClock();
  const result = await solveOnCpu(problem, { timeLimit: 1, onIteration: () => pass(2) });
  expect(result.status).toBe('time-limit');
  expect(result.iterations).toBe(1);
});

it('stops in the set-up, before any iterate, with a point and its true errors', async () => {
  const pass = holdClock();
  const solving = solveOnCpu(problem, { timeLimit: 1 });
  pass(2);
  const result = await solving;
  expect(result).toMatchObject({ status: 'time-limit', iterations: 0 });
  expect(result.X.every((part) => part.every((value) => value === 0))).toBe(true);
  expect(maxDifference(result.errors, dimacsErrors(problem, result))).toBeLessThan(1e-9);
  expectEarned(problem, await solveOnCpu(problem, { start: result }));
});

it('lets the event loop run, so that an event can abort it', async () => {
  const controller = new AbortController();
  const pass = holdClock();
  const onIteration = () => {
    setImmediate(() => controller.abort());
    pass(1);
  };
  const options = { method: 'long-step', theta: 0.99, gamma: 0.99, signal: controller.signal, onIteration };
  expect((await solveOnCpu(plantedProblem(30, 100, 1).problem, options)).status).toBe('aborted');
});

it('is optimal if the last iteration allowed is the one that gets there', async () => {
  const { iterations } = await solveOnCpu(problem);
  expectEarned(problem, await solveOnCpu(problem, { maxIterations: iterations }));
});

it('reports each iteration once, and keeps its history from the listener', async () => {
  const seen = [];
  const onIteration = (iteration) => {
    seen.push({ ...iteration });
    iteration.mu = -1;
  };
  const result = await solveOnCpu(problem, { onIteration });
  expect(result.history).toEqual(seen);
  expect(seen.map(({ iteration }) => iteration - 1)).toEqual([...Array(result.iterations).keys()]);
  expect(seen.at(-1).objective).toBeCloseTo(result.objective, 5);
  expect(result).toMatchObject({ backend: 'cpu', adapter: null, gpuShare: 0, warnings: [] });
  const { solve, gpuWait, ...phases } = result.seconds;
  expect(gpuWait).toBe(0);
  expect(Object.values(phases).reduce((sum, seconds) => sum + seconds)).toBeLessThanOrEqual(solve);
});

it('rejects with the error that a listener throws', async () => {
  const error = new Error('from the listener');
  const onIteration = () => {
    throw error;
  };
  await expect(solveOnCpu(problem, { onIteration })).rejects.toBe(error);
});

it('gives concurrent solves exactly the answers that they get alone', async () => {
  const problems = [
    problem,
    primalInfeasibleProblem([psd(12)], 30, 2),
    ...[3, 4].map((seed) => plantedProblem(24, 90, seed).problem),
  ];
  const order = [];
  const takeTurn = (k: number) => () => new Promise((resolve) => setImmediate(resolve, order.push(k)));
  const together = await Promise.all(problems.map((own, k) => solveOnCpu(own, {}, takeTurn(k))));
  expect(order).not.toEqual(order.toSorted());
  for (const [k, { status, X, y, Z }] of together.entries()) {
    expect(await solveOnCpu(problems[k])).toMatchObject({ status, X, y, Z });
  }
});

it('solves 200 problems in a few memories, returns no view of them, and lets the process exit', async () => {
  const report = JSON.parse(await runNode(['--import', 'tsx', 'test/support/many-solves.ts']));
  expect(report).toMatchObject({ optimal: 200, timers: 0, listeners: 0 });
  expect(report.memories).toBeGreaterThan(0);
  expect(report.memories).toBeLessThanOrEqual(5);
});
