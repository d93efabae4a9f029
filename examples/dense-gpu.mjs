// A dense problem with a planted optimum, solved with WebGPU.
//
//     node examples/dense-gpu.mjs [order of X] [number of constraints]
import { LongstepError, solve } from 'longstep';

const n = Number(process.argv[2] ?? 100);
const m = Number(process.argv[3] ?? 5 * n);
if (![n, m].every((size) => Number.isInteger(size) && size > 1)) {
  console.error('usage: node examples/dense-gpu.mjs [order of X] [number of constraints]');
  process.exit(2);
}

// Each matrix is its lower triangle, row by row. X = diag(1, …, 1, 0, …, 0) and Z = I − X have XZ = 0, so they are
// optimal for b[k] = A[k]•X and C = Z + Σ y[k] A[k], whatever y is.
const rank = Math.min(n - 1, Math.ceil(Math.sqrt(m)));
const diagonalAt = (i) => (i * (i + 3)) / 2;
const random = () => 2 * Math.random() - 1;
const C = new Float64Array((n * (n + 1)) / 2);
for (let i = rank; i < n; i++) C[diagonalAt(i)] = 1;
const A = [];
const b = new Float64Array(m);
let optimum = 0;
for (let k = 0; k < m; k++) {
  const matrix = C.map(random);
  const y = random() / Math.sqrt(m);
  for (let i = 0; i < rank; i++) b[k] += matrix[diagonalAt(i)];
  for (let p = 0; p < C.length; p++) C[p] += y * matrix[p];
  optimum += y * b[k];
  A.push([matrix]);
}

try {
  const result = await solve(
    { blocks: [{ type: 'psd', size: n }], C: [C], A, b },
    {
      backend: 'webgpu',
      onIteration: (it) => console.log(`iteration ${it.iteration}: gap ${it.gap.toExponential(1)}, ${it.precision}`),
    },
  );
  console.log(`status: ${result.status}`);
  console.log(`objective: ${result.objective.toFixed(7)}`);
  console.log(`planted optimum: ${optimum.toFixed(7)}`);
  console.log(`adapter: ${result.adapter}`);
  console.log(`share of Schur flops on the adapter: ${result.gpuShare.toFixed(2)}`);
  console.log(`seconds: ${result.seconds.solve.toFixed(2)}`);
  for (const warning of result.warnings) console.warn(`warning: ${warning}`);
  console.log(
    "A software adapter, such as SwiftShader or llvmpipe, runs on the CPU: its time says nothing of a GPU's.",
  );
} catch (error) {
  if (!(error instanceof LongstepError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
