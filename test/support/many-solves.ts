// Solves many problems in a row, keeping the results, and prints what that took.
import { getEventListeners } from 'node:events';
import { plantedProblem } from '../../src/problem/planted.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { solveProblem } from '../../src/solver/solve.js';

let memories = 0;
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, [descriptor]) {
    memories++;
    return new Memory(descriptor);
  },
});

const { signal } = new AbortController();
const results = [];
for (let seed = 0; seed < 200; seed++) {
  results.push(await solveProblem(plantedProblem(8, 12, seed).problem, { backend: 'cpu', signal }));
}
const isOwn = ({ X, y, Z }) => [...X, y, ...Z].every(({ buffer }) => buffer instanceof ArrayBuffer);
const optimal = results.filter((result) => result.status === 'optimal' && isOwn(result)).length;
// This leaves a thread and a timer in the pool. Neither may be among what the process waits for.
(await Workspace.create(2)).dispose();
const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
console.log(JSON.stringify({ optimal, memories, timers, listeners: getEventListeners(signal, 'abort').length }));
