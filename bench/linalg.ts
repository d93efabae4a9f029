// Prints the speed of the dense f64 algebra.
import { parseArgs } from 'node:util';
import { cholesky, pivotedCholesky } from '../src/linalg/dense/cholesky.js';
import { eigen, eigenvalues } from '../src/linalg/dense/eigen.js';
import { smallestEigenvalue } from '../src/linalg/dense/lanczos.js';
import { lower, matrix, mirrorLower, transposed } from '../src/linalg/dense/matrix.js';
import { multiply, multiplyRoughly, multiplySymmetric } from '../src/linalg/dense/product.js';
import { solveCholesky, solveLower } from '../src/linalg/dense/triangular.js';
import { Workspace } from '../src/runtime/wasm/workspace.js';
import { seeded } from '../test/support/random.js';

/** A positive definite matrix, its Cholesky factor, and room to work in. */
interface Inputs {
  readonly ws: Workspace;
  readonly n: number;
  readonly a: Float64Array;
  readonly l: Float64Array;
  readonly out: Float64Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly pivots: Int32Array;
}

function createInputs(ws: Workspace, n: number): Inputs {
  const { normal } = seeded(n);
  const [a, l, out] = [ws.f64(n * n), ws.f64(n * n), ws.f64(n * n)];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) a[i * n + j] = normal() / Math.sqrt(n);
    a[i * n + i] = 4;
  }
  mirrorLower(ws, a, n);
  l.set(a);
  cholesky(ws, l, n);
  return { ws, n, a, l, out, x: ws.f64(n).fill(1), y: ws.f64(n), pivots: ws.i32(n) };
}

/** A copy of a for the routines that work in place. Making it is counted in their time. */
function fresh({ ws, a, out }: Inputs): Float64Array {
  ws.kernels.copyEntries(a.length, out.byteOffset, a.byteOffset);
  return out;
}

interface Routine {
  /** The usual count, whatever the routine really does. */
  flops?(n: number): number;
  run(inputs: Inputs): unknown;
}

const ROUTINES: Record<string, Routine> = {
  product: {
    flops: (n) => 2 * n ** 3,
    run: ({ ws, n, a, l, out }) => multiply(ws, matrix(out, n), matrix(a, n), matrix(l, n)),
  },
  f32: {
    flops: (n) => 2 * n ** 3,
    run: ({ ws, n, a, l, out }) => multiplyRoughly(ws, matrix(out, n), matrix(a, n), matrix(l, n)),
  },
  gram: {
    flops: (n) => n ** 3,
    run: ({ ws, n, a, out }) => multiply(ws, lower(matrix(out, n)), transposed(matrix(a, n)), matrix(a, n)),
  },
  triangular: {
    flops: (n) => (2 * n ** 3) / 3,
    run: ({ ws, n, a, l, out }) => multiply(ws, lower(matrix(out, n)), matrix(a, n), lower(matrix(l, n))),
  },
  solve: { flops: (n) => n ** 3, run: (i) => solveLower(i.ws, matrix(i.l, i.n), matrix(fresh(i), i.n)) },
  cholesky: { flops: (n) => n ** 3 / 3, run: (i) => cholesky(i.ws, fresh(i), i.n) },
  pivoted: { flops: (n) => n ** 3 / 3, run: (i) => pivotedCholesky(i.ws, fresh(i), i.n, i.pivots, 0) },
  eigen: { flops: (n) => (14 * n ** 3) / 3, run: (i) => eigen(i.ws, fresh(i), i.n, i.y) },
  eigenvalues: { flops: (n) => (4 * n ** 3) / 3, run: (i) => eigenvalues(i.ws, fresh(i), i.n, i.y) },
  smallest: { run: ({ ws, n, a }) => smallestEigenvalue(ws, a, n, 1e-3) },
  symmetric: { flops: (n) => 2 * n ** 2, run: ({ ws, n, a, x, y }) => multiplySymmetric(ws, y, a, n, x) },
  substitute: { flops: (n) => 2 * n ** 2, run: ({ ws, n, l, y }) => solveCholesky(ws, l, n, y.fill(1)) },
  mirror: { run: ({ ws, n, out }) => mirrorLower(ws, out, n) },
};

/** The least time of one call, in seconds, over batches long enough for the clock. */
function bestTime(run: () => unknown, seconds: number): number {
  let best = Number.POSITIVE_INFINITY;
  const end = performance.now() + 1000 * seconds;
  for (let calls = 1, batches = 0; batches < 3 || performance.now() < end; batches++) {
    const start = performance.now();
    for (let i = 0; i < calls; i++) run();
    const elapsed = performance.now() - start;
    best = Math.min(best, elapsed / calls / 1000);
    if (elapsed < 0.1) calls *= 2;
  }
  return best;
}

function cell(routine: Routine, inputs: Inputs, seconds: number): string {
  const time = bestTime(() => routine.run(inputs), seconds);
  const [scale, unit] = time < 1e-3 ? [1e6, 'µs'] : [1e3, 'ms'];
  const rate = routine.flops ? ` (${(routine.flops(inputs.n) / time / 1e9).toFixed(1)})` : '';
  return `${Number((time * scale).toPrecision(3))} ${unit}${rate}`;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    threads: { type: 'string', default: '1' },
    orders: { type: 'string', default: '3,10,50,200,1000' },
    seconds: { type: 'string', default: '0.2' },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(ROUTINES);
const orders = values.orders.split(',').map(Number);
const threads = Number(values.threads);
if (!names.every((name) => name in ROUTINES) || ![threads, ...orders].every((n) => Number.isInteger(n) && n > 0)) {
  console.error(`Usage: bench:linalg [--threads N] [--orders N,N] [--seconds X] [${Object.keys(ROUTINES).join(' ')}]`);
  process.exit(2);
}

const printRow = (head: string, cells: string[]): void =>
  console.log(head.padEnd(12) + cells.map((text) => text.padStart(17)).join(''));
const workspace = await Workspace.create(threads);
const allInputs = orders.map((n) => createInputs(workspace, n));
console.log(`Best time of one call (GFLOP/s), threads: ${threads}`);
printRow('order', orders.map(String));
for (const name of names)
  printRow(
    name,
    allInputs.map((inputs) => cell(ROUTINES[name], inputs, Number(values.seconds))),
  );
console.log(`Kernels: ${workspace.kernelSet}`);
workspace.dispose();
