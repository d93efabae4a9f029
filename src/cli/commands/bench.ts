// `longstep bench`: the GPU beside the CPU backend on this machine, as a report to paste.
import { totalmem } from 'node:os';
import { schurFlops } from '../../constraints/dense/group.js';
import { worstError } from '../../problem/measures/dimacs.js';
import { triangle } from '../../problem/packed.js';
import { type Planted, plantedProblem } from '../../problem/planted.js';
import { listAdapters } from '../../runtime/webgpu/devices.js';
import { solveProblem } from '../../solver/solve.js';
import type { Result } from '../../solver/types.js';
import { numberFlag, parseArguments } from '../arguments.js';
import { describeMachine, figure, markdownTable, type TableRow } from '../bench-table.js';
import { CommandError } from '../process.js';

const USAGE = `Usage: longstep bench [--seconds S]

Solves ever larger dense problems on the GPU and on the CPU for about S seconds (default 60), and prints a table.`;

/** Each has about four times the flops of the one before. */
const ORDERS = [25, 35, 50, 70, 100, 140, 200, 280, 400, 560];
const CONSTRAINTS_PER_ORDER = 5;
const TOLERANCE = 1e-8;
/** The memory that a problem's data may take, as a share of the machine's. */
const MEMORY_SHARE = 1 / 6;

type Backend = 'cpu' | 'webgpu';

interface Run {
  readonly n: number;
  readonly backend: Backend;
  readonly result: Result;
  /** The worst of the DIMACS errors and the distance from the planted optimum. */
  readonly error: number;
}

const flopsAt = (n: number): number => schurFlops([n], CONSTRAINTS_PER_ORDER * n);

/** A cautious guess from a backend's last run: the Schur matrices grow with the flops, and the rest with the data. */
function expectedSeconds(last: Run | undefined, n: number): number {
  if (!last) return 0;
  const { solve, schur } = last.result.seconds;
  return (schur * flopsAt(n)) / flopsAt(last.n) + (solve - schur) * (n / last.n) ** 3;
}

async function timeSolve(n: number, { problem, optimum }: Planted, backend: Backend, timeLimit: number): Promise<Run> {
  const result = await solveProblem(problem, { backend, tolerance: TOLERANCE, timeLimit });
  const error = worstError([...result.errors, (result.objective - optimum) / (1 + Math.abs(optimum))]);
  console.error(`n = ${n}, ${backend}: ${result.status} in ${figure(result.seconds.solve)} s`);
  return { n, backend, result, error };
}

/** Grows the problem while any backend's next solve fits its share of the time left. The first size always runs. */
async function race(backends: Backend[], seconds: number): Promise<Run[]> {
  const deadline = performance.now() + 1000 * seconds;
  const runs: Run[] = [];
  for (const n of ORDERS) {
    const m = CONSTRAINTS_PER_ORDER * n;
    const left = (deadline - performance.now()) / 1000;
    const expected = (backend: Backend): number =>
      expectedSeconds(
        runs.findLast((run) => run.backend === backend),
        n,
      );
    const due = backends.filter((backend) => runs.length === 0 || expected(backend) < left / backends.length);
    if (due.length === 0 || 8 * m * triangle(n) > MEMORY_SHARE * totalmem()) break;
    const planted = plantedProblem(n, m, 1);
    for (const backend of due) runs.push(await timeSolve(n, planted, backend, Math.max(left, 10)));
    backends = due;
  }
  return runs;
}

function rowOf({ n, backend, result, error }: Run, runs: readonly Run[]): TableRow {
  const { status, iterations, seconds, gpuShare } = result;
  const cpu = runs.find((run) => run.n === n && run.backend === 'cpu')?.result;
  const comparable = cpu?.status === 'optimal' && status === 'optimal';
  const row = {
    'n × m': `${n} × ${CONSTRAINTS_PER_ORDER * n}`,
    backend: result.backend === backend ? backend : `${backend}, fell back`,
    status,
    iterations,
    error,
    'solve s': seconds.solve,
    'Schur s': seconds.schur,
    'Schur GFLOP/s': (iterations * flopsAt(n)) / seconds.schur / 1e9,
  };
  if (backend === 'cpu') return row;
  const speedUp = comparable ? cpu.seconds.solve / seconds.solve : undefined;
  return { ...row, 'GPU wait s': seconds.gpuWait, 'GPU share': gpuShare, 'speed-up': speedUp };
}

async function benchmark(seconds: number): Promise<number> {
  const { adapters, problem } = await listAdapters();
  const adapter = adapters.at(0);
  const runs = await race(adapter ? ['cpu', 'webgpu'] : ['cpu'], seconds);
  const notes = new Set(runs.flatMap(({ result }) => result.warnings));
  if (adapter?.software) notes.add('This adapter runs on the CPU, so its figures say nothing about a hardware GPU.');
  const paragraphs = [
    `### longstep bench\n\n- Machine: ${describeMachine()}\n- Adapter: ${adapter?.description ?? `none. ${problem}`}`,
    `Dense problems with a planted optimum, to tolerance ${TOLERANCE}:`,
    markdownTable(runs.map((run) => rowOf(run, runs))),
    ...notes,
  ];
  console.log(paragraphs.join('\n\n'));
  return runs.every(({ result }) => result.status === 'optimal' || result.status === 'time-limit') ? 0 : 1;
}

/** Runs the command, and gives its exit code. */
export async function runBench(args: string[]): Promise<number> {
  const { values } = parseArguments('bench', args, [], {
    seconds: { type: 'string' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  const seconds = numberFlag('seconds', values.seconds ?? '60');
  if (seconds <= 0) throw new CommandError(`--seconds must be positive, not ${values.seconds}`);
  return benchmark(seconds);
}
