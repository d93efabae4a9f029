// Bundled for a page. The host checks all that a device returns, so a wrong shader would leave a warning.
import { FallbackSchur } from '../../src/backend/webgpu/dense/fallback.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';
import { paley, withLongRow } from './lovasz.js';

export async function solveBoth() {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const shaders = [];
  const compile = device.createComputePipeline.bind(device);
  device.createComputePipeline = (descriptor) => shaders.push(descriptor.label) && compile(descriptor);
  // Steps are made so cheap that a partial matrix pays on a small problem.
  const { prices } = FallbackSchur.prototype;
  FallbackSchur.prototype.prices = function () {
    const own = prices.call(this);
    return { ...own, host: 0, step: 1e4 * own.congruence };
  };
  const options = { backend: 'webgpu', device, method: 'predictor-corrector', threads: 1 } as const;
  const solved = [
    await solveProblem(plantedProblem(42, 50, 1).problem, options),
    await solveProblem(withLongRow(paley(53).problem), { ...options, maxIterations: 1 }),
  ];
  const results = solved.map(({ status, backend, warnings }) => ({ status, backend, warnings }));
  return { results, shaders };
}
