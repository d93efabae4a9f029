// The built library in Chromium. Functions given to `evaluate` run on the page.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { lovaszProblem } from '../../src/problem/lovasz.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { cycle, factoredProblem } from '../support/factored.js';
import { paley } from '../support/lovasz.js';
import { block, psd } from '../support/problems.js';
import { ISOLATION } from '../support/serve.js';
import { useBrowser } from './fixtures.js';

const { openLibrary } = useBrowser();
const dense = plantedProblem(30, 120, 1);
const lmi = readFileSync('test/cases/schur-complement-lmi.dat-s', 'utf8');

test.each([
  ['without', {}],
  ['with', ISOLATION],
])('a dense solve on WebGPU agrees with Node, %s isolation', async (name, headers) => {
  const options = { backend: 'webgpu', tolerance: 1e-8 } as const;
  const inNode = await solve(dense.problem, options);
  const page = await openLibrary(headers);
  const { result, reported, isolated, untouched } = await page.evaluate(
    async ([problem, options]) => {
      // All numerical work is in Wasm, so this shows that none is done on the page's own thread.
      globalThis.WebAssembly = undefined;
      const before = JSON.stringify(problem);
      const reported = [];
      const result = await longstep.solve(problem, { ...options, onIteration: (state) => reported.push(state) });
      return { result, reported, isolated: crossOriginIsolated, untouched: JSON.stringify(problem) === before };
    },
    [dense.problem, options],
  );
  expect(isolated).toBe(name === 'with');
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThan(0.8);
  expect(result.objective).toBeCloseTo(dense.optimum, 6);
  expect(Math.abs(result.iterations - inNode.iterations)).toBeLessThanOrEqual(1);
  expect(Math.max(...result.X[0].map((x, k) => Math.abs(x - inNode.X[0][k])))).toBeLessThan(1e-3);
  expect(reported).toEqual(result.history);
  expect(untouched).toBe(true);
});

test.each([
  ['one thread without isolation', {}, 1],
  ['threads with isolation', ISOLATION, 2],
])('the CPU backend uses %s', async (_, headers, threads) => {
  const { problem, optimum } = plantedProblem(60, 300, 2);
  const page = await openLibrary(headers);
  let workers = 0;
  page.on('worker', () => workers++);
  const { objective, cores } = await page.evaluate(async (problem) => {
    const { objective } = await longstep.solve(problem, { backend: 'cpu', threads: 2 });
    return { objective, cores: navigator.hardwareConcurrency };
  }, problem);
  expect(objective).toBeCloseTo(optimum, 5);
  expect(workers).toBe(Math.min(threads, cores));
});

test('factors reach the worker as they are, and a bad one is refused by its field', async () => {
  const { factored } = factoredProblem([psd(9), block('hermitian', 6)], cycle([1, 2, 'sparse'], 15), 1);
  const page = await openLibrary();
  const { objective, field } = await page.evaluate(async (problem) => {
    const { objective } = await longstep.solve(problem, { backend: 'cpu' });
    problem.A[1][1].factors[1].im[2] = Number.NaN;
    return { objective, field: await longstep.solve(problem).catch((error) => error.field) };
  }, factored);
  expect(objective).toBeCloseTo((await solve(factored, { backend: 'cpu' })).objective, 5);
  expect(field).toBe('A[1][1].factors[1].im[2]');
});

test("a caller's device does the work, and is left alive with no buffer of ours", async () => {
  const page = await openLibrary();
  const outcome = await page.evaluate(async (problem) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const live = new Set();
    let submissions = 0;
    const spy = (prototype, name, observe) => {
      const original = prototype[name];
      prototype[name] = function (...args) {
        const result = original.apply(this, args);
        observe(this, result);
        return result;
      };
    };
    spy(GPUDevice.prototype, 'createBuffer', (_, buffer) => live.add(buffer));
    spy(GPUBuffer.prototype, 'destroy', (buffer) => live.delete(buffer));
    spy(GPUQueue.prototype, 'submit', () => submissions++);
    globalThis.WebAssembly = undefined;
    const results = await Promise.all([0, 1].map(() => longstep.solve(problem, { backend: 'webgpu', device })));
    const leaked = live.size;
    const probe = device.createBuffer({ size: 4, usage: GPUBufferUsage.MAP_READ });
    const alive = await Promise.race([device.lost.then(() => false), probe.mapAsync(GPUMapMode.READ).then(() => true)]);
    return { results, submissions, leaked, alive };
  }, dense.problem);
  for (const result of outcome.results) {
    expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
    expect(result.adapter).toMatch(/\w/);
    expect(result.objective).toBeCloseTo(dense.optimum, 5);
  }
  expect(outcome.submissions).toBeGreaterThan(2 * outcome.results[0].iterations);
  expect(outcome).toMatchObject({ leaked: 0, alive: true });
});

test("a sparse problem is factored on a caller's device, if gpuMemory has room for it", async () => {
  const page = await openLibrary();
  const [onDevice, cramped] = await page.evaluate(
    async (problem) => {
      const device = await (await navigator.gpu.requestAdapter()).requestDevice();
      const within = (gpuMemory) => longstep.solve(problem, { backend: 'webgpu', device, gpuMemory });
      return [await within(2 ** 26), await within(2 ** 16)];
    },
    lovaszProblem(400, 1),
  );
  expect(onDevice).toMatchObject({ status: 'optimal', backend: 'webgpu', warnings: [] });
  expect([onDevice.gpuShare > 0.5, cramped.gpuShare, cramped.status]).toEqual([true, 0, 'optimal']);
  expect(onDevice.objective).toBeCloseTo(cramped.objective, 4);
});

test("a solve whose caller's device is lost ends on the CPU", async () => {
  const page = await openLibrary();
  const result = await page.evaluate(async (problem) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const onIteration = ({ iteration }) => iteration === 2 && device.destroy();
    return longstep.solve(problem, { backend: 'webgpu', device, onIteration });
  }, dense.problem);
  expect(result).toMatchObject({ status: 'optimal', backend: 'cpu' });
  expect(result.objective).toBeCloseTo(dense.optimum, 5);
  expect(result.warnings.join()).toMatch(/lost/);
});

test.each([
  ['a message', {}],
  ['shared memory', ISOLATION],
])('a signal stops the solve by %s, and the next one is not affected', async (_, headers) => {
  const page = await openLibrary(headers);
  const [during, before, next] = await page.evaluate(async (problem) => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    return [
      await longstep.solve(problem, { signal: controller.signal, onIteration }),
      await longstep.solve(problem, { signal: controller.signal }),
      await longstep.solve(problem),
    ];
  }, dense.problem);
  expect(during).toMatchObject({ status: 'aborted', iterations: 2 });
  expect(during.X[0]).toHaveLength(900);
  expect(before).toMatchObject({ status: 'aborted', iterations: 0 });
  expect(next.status).toBe('optimal');
});

test('errors keep their class and their place', async () => {
  const page = await openLibrary();
  const errors = await page.evaluate(async (text) => {
    const { solve, readProblem, LongstepError } = longstep;
    const problem = await readProblem(text);
    const fail = () => {
      throw new RangeError('mine');
    };
    const attempts = [
      solve({ ...problem, b: [Number.NaN] }),
      solve(problem, { tolerance: () => 1 }),
      solve(problem, { signal: 'stop' }),
      solve(problem, { device: {}, backend: 'webgpu' }),
      readProblem(new File([`${text}1 1 9 9 1\n`], 'bad.dat-s')),
      readProblem(42),
      solve(problem, { onIteration: fail }),
      readProblem(new ReadableStream({ pull: fail })),
    ];
    return (await Promise.allSettled(attempts)).map(({ reason }) =>
      reason instanceof LongstepError ? [reason.code, reason.field ?? `${reason.file}:${reason.line}`] : String(reason),
    );
  }, lmi);
  expect(errors).toEqual([
    ['invalid-problem', 'b[0]'],
    ['invalid-option', 'tolerance'],
    ['invalid-option', 'signal'],
    ['invalid-option', 'device'],
    ['invalid-file', 'bad.dat-s:13'],
    ['invalid-option', 'source'],
    'RangeError: mine',
    'RangeError: mine',
  ]);
});

test('every kind of source is read, and a solution file starts a solve', async () => {
  const page = await openLibrary();
  const { objectives, cold, warm, reread } = await page.evaluate(
    async ([text, zipped]) => {
      const { solve, readProblem, readSolution, writeSolution } = longstep;
      const bytes = new TextEncoder().encode(text);
      async function* lines() {
        yield* text.split(/(?<=\n)/);
      }
      const objectives = [];
      for (const source of [text, bytes, bytes.buffer, new Blob([zipped]), new Response(zipped).body, lines()]) {
        objectives.push((await solve(await readProblem(source))).objective);
      }
      const problem = await readProblem(text);
      const cold = await solve(problem);
      const file = writeSolution(cold, problem);
      return {
        objectives,
        cold,
        warm: await solve(problem, { start: file }),
        reread: await readSolution(file, problem),
      };
    },
    [lmi, new Uint8Array(gzipSync(lmi))],
  );
  expect(objectives).toEqual(Array(6).fill(expect.closeTo(225, 4)));
  expect(reread.y).toEqual(cold.y);
  expect(warm.status).toBe('optimal');
  expect(warm.iterations).toBeLessThan(cold.iterations);
});

test("the same import works inside a caller's worker", async () => {
  const page = await openLibrary(ISOLATION);
  const result = await page.evaluate((problem) => {
    const script = `import { solve } from '${cdn}index.js';
      onmessage = async ({ data }) => {
        const device = await (await navigator.gpu.requestAdapter()).requestDevice();
        postMessage(await solve(data, { backend: 'webgpu', device }).catch(String));
      };`;
    const worker = new Worker(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })), { type: 'module' });
    worker.postMessage(problem);
    return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data)));
  }, dense.problem);
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu' });
  expect(result.objective).toBeCloseTo(dense.optimum, 5);
});

test.each([
  ["worker-src 'none'", /worker-src blob:/],
  ["script-src 'unsafe-inline' http: blob:", /wasm-unsafe-eval/],
])('a Content-Security-Policy of %s gets an error that says what to allow', async (policy, advice) => {
  const page = await openLibrary({ 'Content-Security-Policy': policy });
  const error = await page.evaluate(
    (problem) => longstep.solve(problem).catch(({ code, message }) => ({ code, message })),
    dense.problem,
  );
  expect(error).toEqual({ code: 'unsupported', message: expect.stringMatching(advice) });
});

test('ADMM runs its shaders, and stops at the iteration whose callback aborts', async () => {
  const { problem, optimum } = paley(37);
  const page = await openLibrary();
  const [result, stopped] = await page.evaluate(
    async ([problem, slow]) => {
      const stop = new AbortController();
      const options = { method: 'admm', backend: 'cpu', signal: stop.signal, onIteration: () => stop.abort() };
      const onGpu = { method: 'admm', backend: 'webgpu', tolerance: 1e-11 };
      return [await longstep.solve(problem, onGpu), await longstep.solve(slow, options)];
    },
    [{ ...problem, C: [Array.from(problem.C[0])] }, lovaszProblem(100, 1)],
  );
  expect(result).toMatchObject({ status: 'optimal', method: 'admm', backend: 'webgpu', warnings: [] });
  expect(result.gpuShare).toBeGreaterThan(0.8);
  expect(result.objective).toBeCloseTo(optimum, 8);
  expect(stopped).toMatchObject({ status: 'aborted', iterations: 1 });
});

test('a verbose model prints the plan that its worker has made', async () => {
  const page = await openLibrary();
  const lines = await page.evaluate(`(async () => {
    const { Model } = await import(cdn + 'model.js');
    const [model, lines] = [new Model(), []];
    console.log = (line) => lines.push(line);
    model.minimize(model.vector(2, { nonnegative: true }).sum());
    await model.solve({ verbose: true, backend: 'cpu', method: 'admm' });
    return lines;
  })()`);
  expect(lines.slice(0, 2)).toEqual([expect.stringMatching(/constraint/), 'plan: admm']);
});
