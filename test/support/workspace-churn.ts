// Uses threaded workspaces, one after another, and prints what is left of them.
import { setTimeout } from 'node:timers/promises';
import { matrix } from '../../src/linalg/dense/matrix.js';
import { multiply } from '../../src/linalg/dense/product.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';

const ROUNDS = 40;
const BYTES = 2 ** 24;

// The loader starts a thread of its own when it has a file to translate, and that one stays.
(await Workspace.create()).dispose();
await setTimeout(0);

let [started, workers] = [0, 0];
process.on('worker', (worker) => {
  started++;
  workers++;
  worker.once('exit', () => workers--);
});

async function use(round: number) {
  const ws = await Workspace.create(2);
  const a = matrix(ws.f64(BYTES / 8).fill(1), 100);
  // Some threads are stopped while they start, and others after they have worked.
  if (round % 10 === 0) await setTimeout(80);
  multiply(ws, matrix(ws.f64(100 * 100), 100), a, a);
  ws.dispose();
}

const before = process.memoryUsage.rss();
for (let round = 0; round < ROUNDS; round++) await use(round);
for (let waits = 0; workers > 0 && waits < 600; waits++) await setTimeout(100);
const growth = process.memoryUsage.rss() - before;
console.log(JSON.stringify({ touched: ROUNDS * BYTES, growth, started, workers }));
