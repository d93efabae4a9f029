// `longstep bench`: the GPU beside the CPU backend on this machine, as a report to paste.
import { totalmem } from 'node:os';
import { schurFlops } from '../../constraints/dense/group.js';
import { lovaszOrder, lovaszProblem } from '../../problem/lovasz.js';
import { worstError } from '../../problem/measures/dimacs.js';
import { triangle } from '../../problem/packed.js';
import { plantedProblem } from '../../problem/planted.js';
import type { Problem } from '../../problem/types.js';
import { listAdapters } from '../../runtime/webgpu/devices.js';
import { solveProblem } from '../../solver/solve.js';
import type { Result } from '../../solver/types.js';
import { numberFlag, parseArguments } from '../arguments.js';
import { describeMachine, figure, markdownTable, type TableRow } from '../bench-table.js';
import { CommandError } from '../process.js';

const USAGE = `Usage: longstep bench [--seconds S]

Solves ever larger dense and sparse problems on the GPU and on the CPU for about
S seconds (default 60), and prints a table of each.`;

const TOLERANCE = 1e-8;
/** The memory that a problem's largest array may take, as a share of the machine's. */
const MEMORY_SHARE = 1 / 6;
/** A solve that was expected to fit gets at least this long. */
const LEAST_LIMIT_SECONDS = 10;
const TIMES_NOTE =
  '"host s" is the solve less its waits for the GPU. A faster GPU shortens only "GPU wait s", so "at best" is the ' +
  'speed-up that no GPU could pass on this processor.';

type Backend = 'cpu' | 'webgpu';

/** The order of the block, and the number of constraints. */
interface Size {
  readonly n: number;
  readonly m: number;
}

interface Family {
  readonly title: string;
  /** Each has about four times the flops of the one before. */
  readonly sizes: readonly Size[];
  /** The phase that takes most of the flops, and the heading for its figures. */
  readonly phase: 'schur' | 'factor';
  readonly heading: string;
  /** Those of that phase, in one iteration. */
  flops(size: Size): number;
  bytes(size: Size): number;
  build(size: Size): { problem: Problem; optimum?: number };
}

const FAMILIES: readonly Family[] = [
  {
    title: 'Dense problems with a planted optimum',
    sizes: [25, 35, 50, 70, 100, 140, 200, 280, 400, 560].map((n) => ({ n, m: 5 * n })),
    phase: 'schur',
    heading: 'Schur',
    flops: ({ n, m }) => schurFlops([n], m),
    bytes: ({ n, m }) => 8 * m * triangle(n),
    build: ({ n, m }) => plantedProblem(n, m, 1),
  },
  {
    title: 'Sparse problems, the Lovász numbers of random graphs',
    sizes: [500, 800, 1300, 2000, 3200, 5000, 8000, 13_000].map((m) => ({ n: lovaszOrder(m), m })),
    phase: 'factor',
    heading: 'factor',
    flops: ({ m }) => m ** 3 / 3,
    bytes: ({ m }) => 8 * triangle(m),
    build: ({ m }) => ({ problem: lovaszProblem(m, 1) }),
  },
];

interface Run {
  readonly size: Size;
  readonly backend: Backend;
  readonly result: Result;
  /** The worst of the DIMACS errors and the distance from the optimum, if that is known. */
  readonly error: number;
}

/** A cautious guess from a backend's last run: the main phase grows with its flops, and the rest as n³. */
function expectedSeconds({ phase, flops }: Family, last: Run | undefined, size: Size): number {
  if (!last) return 0;
  const { solve, [phase]: main } = last.result.seconds;
  return (main * flops(size)) / flops(last.size) + (solve - main) * (size.n / last.size.n) ** 3;
}

/** Grows the problem while any backend's next solve fits its share of the time left. The first size always runs. */
async function race(family: Family, backends: Backend[], deadline: number): Promise<Run[]> {
  const runs: Run[] = [];
  const lastOf = (backend: Backend): Run | undefined => runs.findLast((run) => run.backend === backend);
  for (const size of family.sizes) {
    const left = (deadline - performance.now()) / 1000;
    const fits = (backend: Backend): boolean => expectedSeconds(family, lastOf(backend), size) < left / backends.length;
    const due = backends.filter((backend) => runs.length === 0 || fits(backend));
    if (due.length === 0 || family.bytes(size) > MEMORY_SHARE * totalmem()) break;
    const { problem, optimum } = family.build(size);
    const timeLimit = runs.length === 0 ? undefined : Math.max(left, LEAST_LIMIT_SECONDS);
    for (const backend of due) {
      const result = await solveProblem(problem, { backend, tolerance: TOLERANCE, timeLimit });
      const distance = optimum === undefined ? 0 : (result.objective - optimum) / (1 + Math.abs(optimum));
      console.error(`${size.n} × ${size.m}, ${backend}: ${result.status} in ${figure(result.seconds.solve)} s`);
      runs.push({ size, backend, result, error: worstError([...result.errors, distance]) });
    }
    backends = due;
  }
  return runs;
}

function rowOf({ phase, heading, flops }: Family, run: Run, runs: readonly Run[]): TableRow {
  const { size, backend, result, error } = run;
  const { status, iterations, seconds, gpuShare } = result;
  const row = {
    'n × m': `${size.n} × ${size.m}`,
    backend: result.backend === backend ? backend : `${backend}, fell back`,
    status,
    iterations,
    error,
    'solve s': seconds.solve,
    [`${heading} s`]: seconds[phase],
    [`${heading} GFLOP/s`]: (iterations * flops(size)) / seconds[phase] / 1e9,
  };
  if (backend === 'cpu') return row;
  const cpu = runs.find((other) => other.size === size && other.backend === 'cpu')?.result;
  const speedUp = (time: number): number | undefined =>
    cpu?.status === 'optimal' && status === 'optimal' ? cpu.seconds.solve / time : undefined;
  const host = seconds.solve - seconds.gpuWait;
  return {
    ...row,
    'host s': host,
    'GPU wait s': seconds.gpuWait,
    'GPU share': gpuShare,
    'speed-up': speedUp(seconds.solve),
    'at best': speedUp(host),
  };
}

async function benchmark(seconds: number): Promise<number> {
  const { adapters, problem } = await listAdapters();
  const adapter = adapters.at(0);
  const began = performance.now();
  const paragraphs = [
    `### longstep bench\n\n- Machine: ${describeMachine()}\n- Adapter: ${adapter?.description ?? `none. ${problem}`}`,
  ];
  const results: Result[] = [];
  for (const [k, family] of FAMILIES.entries()) {
    const deadline = began + (1000 * seconds * (k + 1)) / FAMILIES.length;
    const runs = await race(family, adapter ? ['cpu', 'webgpu'] : ['cpu'], deadline);
    paragraphs.push(`${family.title}, to tolerance ${TOLERANCE}:`);
    paragraphs.push(markdownTable(runs.map((run) => rowOf(family, run, runs))));
    results.push(...runs.map(({ result }) => result));
  }
  if (adapter) paragraphs.push(TIMES_NOTE);
  paragraphs.push(...new Set(results.flatMap(({ warnings }) => warnings)));
  if (adapter?.software) {
    paragraphs.push('This adapter runs on the CPU, so its waits and speed-ups say nothing about a hardware GPU.');
  }
  console.log(paragraphs.join('\n\n'));
  return results.every(({ status }) => status === 'optimal' || status === 'time-limit') ? 0 : 1;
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
