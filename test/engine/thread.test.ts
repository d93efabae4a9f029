// A large problem with a signal is solved on a thread of its own, which nothing but its stopping should betray.
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { solveStoppably } from '../../src/engine/node/stoppable.js';
import { ProgressLog } from '../../src/engine/progress.js';
import { newStopFlag, raise, sharedSignal } from '../../src/engine/stop-flag.js';
import { LongstepError, solve } from '../../src/index.js';
import { eigen } from '../../src/linalg/dense/eigen.js';
import { Clock, Interruption } from '../../src/methods/clock.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';

// The least eigenvalue of a matrix that falls into 2 × 2 blocks: large by its order, and quick once it has been split.
const n = 700;
const all = Array.from({ length: n }, (_, i) => i);
const even = all.filter((i) => i % 2 === 0);
const cost = { row: [...all, ...even], col: [...all, ...even.map((i) => i + 1)] };
const problem = {
  blocks: [{ type: 'psd', size: n }],
  C: [{ ...cost, value: [...all.map((i) => 3 + Math.floor(i / 2)), ...even.map(() => 1)] }],
  A: [[{ row: all, col: all, value: all.map(() => 1) }]],
  b: [1],
};
const idle = { signal: new AbortController().signal, threads: 1 };

const started = vi.fn();
beforeEach(() => void process.on('worker', started.mockClear()));
afterEach(() => void process.off('worker', started));

test('gives the result, the iterations and the phases that the calling thread would', async () => {
  const local = await solve(problem, { threads: 1 });
  expect(started).not.toHaveBeenCalled();
  const [seen, notes, phases] = [[], [], new Set()];
  const onIteration = (iteration) => seen.push(iteration);
  const moved = await solveStoppably(
    { ...problem, warnings: ['read'] },
    { ...idle, onIteration },
    { onPhase: (phase) => phases.add(phase), onNote: (note) => notes.push(note) },
  );
  expect(notes).toEqual([expect.stringMatching(/^plan: /)]);
  expect(started).toHaveBeenCalledOnce();
  expect(moved).toMatchObject({ status: 'optimal', iterations: local.iterations, history: seen, warnings: ['read'] });
  expect(moved.objective).toBeCloseTo(2, 5);
  expect(moved.X[0][1]).toBeCloseTo(-0.5, 4);
  expect([...phases]).toEqual(expect.arrayContaining(['schur', 'step', 'check']));
  expect((await solve(problem, { ...idle, start: moved })).iterations).toBeLessThan(local.iterations);
});

test('stops at the iteration whose callback aborts, or at once', async () => {
  const controller = new AbortController();
  const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
  const options = { ...idle, signal: controller.signal };
  expect(await solve(problem, { ...options, onIteration })).toMatchObject({ status: 'aborted', iterations: 2 });
  expect(await solve(problem, options)).toMatchObject({ status: 'aborted', iterations: 0 });
  expect(started).toHaveBeenCalledTimes(2);
});

test("rejects with the callback's own error, and with the solver's refusals", async () => {
  const error = new RangeError('mine');
  const onIteration = () => {
    throw error;
  };
  await expect(solve(problem, { ...idle, onIteration })).rejects.toBe(error);
  const huge = { ...problem, A: [[{ row: [0], col: [0], value: [1e200] }]] };
  await expect(solve(huge, idle)).rejects.toBeInstanceOf(LongstepError);
  expect(started).toHaveBeenCalledTimes(2);
});

test('a raised flag unwinds an eigendecomposition, with no turn of the event loop', async () => {
  const ws = await Workspace.create();
  const [flag, order] = [newStopFlag(), 400];
  const clock = new Clock(Number.POSITIVE_INFINITY, sharedSignal(flag));
  clock.enter('step');
  const [a, values] = [ws.f64(order * order), ws.f64(order)];
  a.set(a.map((_, k) => Math.sin(k * k)));
  // As if the event loop had been held for a second.
  const now = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 1000);
  onTestFinished(() => now.mockRestore());
  let polls = 0;
  ws.poll = () => {
    if (++polls === 10) raise(flag);
    clock.poll();
  };
  expect(() => eigen(ws, a, order, values)).toThrow(Interruption);
  expect(polls).toBe(10);
});

test('a slow iteration shows its phase, ever less often, and a quick one shows nothing', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const lines = [];
  const log = new ProgressLog((line) => lines.push(line.trim()));
  vi.advanceTimersByTime(2900);
  log.begin(2);
  log.phase = 'factor';
  vi.advanceTimersByTime(4000);
  log.phase = 'step';
  vi.advanceTimersByTime(9000);
  log.stop();
  vi.advanceTimersByTime(60_000);
  expect(lines).toEqual([
    '... iteration 2: factoring the Schur matrix, after 3 s',
    '... iteration 2: finding the step, after 8 s',
  ]);
});
