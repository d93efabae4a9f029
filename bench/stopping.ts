// The longest stretch of a solve's first iterations in which it does not look at its signal, in processor seconds on
// one thread. Usage: npm run bench:stopping -- [--iterations N] [NAME or FILE]...
import { createReadStream } from 'node:fs';
import { parseArgs } from 'node:util';
import { markdownTable } from '../src/cli/bench-table.js';
import { runSolver } from '../src/engine/run.js';
import { type Problem, readProblem } from '../src/index.js';
import { lovaszProblem } from '../src/problem/lovasz.js';
import { plantedProblem } from '../src/problem/planted.js';
import type { Phase } from '../src/solver/clock.js';

function maxCut(n: number): Problem {
  const vertices = Array.from({ length: n }, (_, i) => i);
  const row = [1, 7, 31].flatMap(() => vertices);
  const col = [1, 7, 31].flatMap((step) => vertices.map((i) => (i + step) % n));
  return {
    blocks: [{ type: 'psd', size: n }],
    C: [{ row, col, value: row.map((_, k) => Math.sin(k)) }],
    A: vertices.map((i) => [{ row: [i], col: [i], value: [1] }]),
    b: vertices.map(() => 1),
  };
}

const GENERATED: Record<string, (() => Problem) | undefined> = {
  'large-block': () => maxCut(3025),
  'many-constraints': () => lovaszProblem(12_000, 1),
  dense: () => plantedProblem(300, 1500, 1).problem,
};

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function measure(problem: Problem, maxIterations: number): Promise<Record<string, number | string>> {
  let last = 0;
  let phases: Phase[] = [];
  let longest = { seconds: 0, phases: '' };
  const signal = {
    get aborted(): boolean {
      const now = processorSeconds();
      if (phases.length > 0 && now - last > longest.seconds) longest = { seconds: now - last, phases: phases.join() };
      [last, phases] = [now, phases.slice(-1)];
      return false;
    },
  } as AbortSignal;
  const onPhase = (phase: Phase): void => {
    // The first stretch begins when the set-up ends.
    if (phases.length === 0) last = processorSeconds();
    phases.push(phase);
  };
  const { seconds } = await runSolver(problem, { signal, maxIterations, threads: 1, backend: 'cpu' }, { onPhase });
  return { 'set-up s': seconds.setup, 'longest stretch s': longest.seconds, in: longest.phases };
}

const { values, positionals } = parseArgs({ options: { iterations: { type: 'string' } }, allowPositionals: true });
const rows = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(GENERATED)) {
  const problem = GENERATED[name]?.() ?? (await readProblem(createReadStream(name), { name }));
  rows.push({ problem: name, ...(await measure(problem, Number(values.iterations ?? 2))) });
}
console.log(markdownTable(rows));
