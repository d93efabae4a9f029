// Solves many problems in a row, keeping the results, and prints what else is left of them.
import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { plantedProblem } from '../../src/problem/planted.js';
import { solveProblem } from '../../src/solver/solve.js';

const memories: WeakRef<object>[] = [];
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, [descriptor]) {
    const memory = new Memory(descriptor);
    memories.push(new WeakRef(memory));
    return memory;
  },
});

const { signal } = new AbortController();
const results = [];
for (let seed = 0; seed < 200; seed++) {
  results.push(await solveProblem(plantedProblem(8, 12, seed).problem, { backend: 'cpu', signal }));
}
const live = () => memories.filter((memory) => memory.deref()).length;
for (let round = 0; round < 20 && live() > 0; round++) {
  await setTimeout(10);
  globalThis.gc();
}
const isOwn = ({ X, y, Z }) => [...X, y, ...Z].every(({ buffer }) => buffer instanceof ArrayBuffer);
console.log(
  JSON.stringify({
    optimal: results.filter((result) => result.status === 'optimal' && isOwn(result)).length,
    memories: memories.length,
    liveMemories: live(),
    listeners: getEventListeners(signal, 'abort').length,
  }),
);
