// The longest stretches of a solve's first iterations in which it does not look at its signal, and in which the event
// loop has no turn. The first bounds a stop on a thread of its own, and the second on the caller's. In processor
// seconds on one thread.
// Usage: npm run bench:stopping -- [--iterations N] [NAME or FILE]...
import { createReadStream } from 'node:fs';
import { parseArgs } from 'node:util';
import { markdownTable, type TableRow } from '../src/cli/bench-table.js';
import { runSolver } from '../src/engine/run.js';
import { type Problem, readProblem } from '../src/index.js';
import type { Phase } from '../src/methods/clock.js';
import { lovaszProblem } from '../src/problem/lovasz.js';
import { plantedProblem } from '../src/problem/planted.js';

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
  'many-constraints': () => lovaszProblem(8000, 1),
  dense: () => plantedProblem(300, 1500, 1).problem,
};

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The longest time between two marks, from the end of the set-up on, and the phases that it spans. */
class Stretch {
  longest = { seconds: 0, phases: '' };
  private last = 0;
  private phases: Phase[] = [];

  enter(phase: Phase): void {
    if (this.phases.length === 0) this.last = processorSeconds();
    this.phases.push(phase);
  }

  mark(): void {
    const now = processorSeconds();
    if (this.phases.length > 0 && now - this.last > this.longest.seconds) {
      this.longest = { seconds: now - this.last, phases: this.phases.join() };
    }
    [this.last, this.phases] = [now, this.phases.slice(-1)];
  }
}

async function measure(problem: Problem, maxIterations: number): Promise<TableRow> {
  const [blind, held] = [new Stretch(), new Stretch()];
  const signal = {
    get aborted(): boolean {
      blind.mark();
      return false;
    },
  } as AbortSignal;
  const onPhase = (phase: Phase): void => {
    for (const stretch of [blind, held]) stretch.enter(phase);
  };
  const turns = setInterval(() => held.mark(), 1);
  const { seconds } = await runSolver(problem, { signal, maxIterations, threads: 1, backend: 'cpu' }, { onPhase });
  clearInterval(turns);
  return {
    'set-up s': seconds.setup,
    'no look s': blind.longest.seconds,
    'no look in': blind.longest.phases,
    'no turn s': held.longest.seconds,
    'no turn in': held.longest.phases,
  };
}

const { values, positionals } = parseArgs({ options: { iterations: { type: 'string' } }, allowPositionals: true });
const rows: TableRow[] = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(GENERATED)) {
  const problem = GENERATED[name]?.() ?? (await readProblem(createReadStream(name), { name }));
  rows.push({ problem: name, ...(await measure(problem, Number(values.iterations ?? 2))) });
}
console.log(markdownTable(rows));
