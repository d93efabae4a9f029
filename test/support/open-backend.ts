// Run as a program: opens a backend, forms one Schur matrix, prints what happened, and must then exit by itself.
//   open-backend.ts BACKEND ORDER ROWS
import { createRequire } from 'node:module';
import { openBackend } from '../../src/backend/open.js';
import { DenseRowStore } from '../../src/constraints/dense/data.js';
import { triangle } from '../../src/problem/packed.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';

const [backend, order, rows] = process.argv.slice(2).map((text, at) => (at > 0 ? Number(text) : text));
const ws = await Workspace.create(1);
const matrix = new Float64Array(triangle(order)).fill(1 / order);
const group = { orders: [order], matrices: [Array(rows).fill(matrix)], scales: new Float64Array(rows).fill(1) };
const variables = JSON.stringify(process.env);

async function run() {
  const { schurs, report, dispose } = await openBackend(ws, rows > 0 ? [new DenseRowStore(ws, group, 0)] : [], {
    backend,
  });
  if (report.backend === 'webgpu' && rows > 0) {
    const factor = { lower: ws.f64(order * order), pivots: ws.i32(order) };
    for (let i = 0; i < order; i++) [factor.lower[i * order + i], factor.pivots[i]] = [1, i];
    await schurs[0].assemble([factor], 'f32', ws.f64(rows * rows), async () => {});
  }
  await dispose();
  return report;
}

const outcome = await run().catch(({ code, message }) => ({ code, message }));
const dawnLoaded = Object.keys(createRequire(import.meta.url).cache).some((file) => file.endsWith('dawn.node'));
console.log(JSON.stringify({ ...outcome, dawnLoaded, environmentKept: variables === JSON.stringify(process.env) }));
