import { join } from 'node:path';
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import { reportValues } from '../../src/problem/convention.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { measure, worstError } from '../../src/problem/measures/dimacs.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import type { Outcome } from '../harness/child.js';
import { type Built, build, flopsOf, type Instance, nameOf } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { inTemporaryFolder } from '../harness/package.js';
import { attempt, medianRun, NoResult } from '../harness/process.js';
import { mebibytes, phaseColumns, progress, type Report } from '../harness/report.js';
import { generatedOr, type Settings, type Solver } from '../harness/settings.js';
import { csdp } from '../peers/csdp.js';
import { cvxopt } from '../peers/cvxopt.js';
import { type Peer, type PeerAnswer, type PeerTask, writeSdpaFile } from '../peers/peer.js';
import { sdpa } from '../peers/sdpa.js';

const PEERS: Record<'cvxopt' | 'sdpa' | 'csdp', Peer> = { cvxopt, sdpa, csdp };

type Answer = Omit<PeerAnswer, 'solution'> &
  Partial<Pick<Outcome, 'objective' | 'error' | 'optimum' | 'phases' | 'adapter'>>;

interface Entry {
  readonly instance: Instance;
  readonly solver: Solver;
  /** A string says why there is none. */
  readonly answer: Answer | string;
}

const isPeer = (solver: Solver): solver is keyof typeof PEERS => solver in PEERS;
export const labelOf = (solver: Solver): string => (isPeer(solver) ? solver.toUpperCase() : `longstep ${solver}`);

/** Runs a peer, and measures its point as longstep measures its own. */
async function runPeer(peer: Peer, task: PeerTask, settings: Settings): Promise<Answer> {
  const other = task.problem.blocks.find(({ type }) => type !== 'psd' && type !== 'nonnegative');
  if (other) throw new NoResult(`not run on ${other.type} blocks`);
  const { solution, ...answer } = await medianRun(settings.runs, () => peer(task, settings));
  if (!solution) return answer;
  const packed = packProblem(task.problem);
  const { errors, primalValue, dualValue } = measure(await Workspace.create(), packed, solution);
  const { objective } = reportValues(packed.convention, primalValue, dualValue);
  return { ...answer, objective, error: worstError(errors) };
}

export async function runAll(instance: Instance, folder: string, settings: Settings): Promise<Entry[]> {
  let built: Built | undefined;
  let file: Promise<string> | undefined;
  const run = async (solver: Solver): Promise<Answer> => {
    if (!isPeer(solver)) return runLongstep({ instance, options: { backend: solver } }, settings);
    built ??= await build(instance).catch((error: Error): never => {
      throw new NoResult(`not read: ${error.message}`);
    });
    const { problem, optimum } = built;
    const sdpaFile = (): Promise<string> => (file ??= writeSdpaFile(problem, join(folder, 'problem.dat-s')));
    return { ...(await runPeer(PEERS[solver], { problem, folder, sdpaFile }, settings)), optimum };
  };
  const entries: Entry[] = [];
  for (const solver of settings.solvers ?? ['cpu', 'webgpu', 'cvxopt', 'sdpa', 'csdp']) {
    const answer = await attempt(() => run(solver));
    progress(
      `${nameOf(instance)}, ${labelOf(solver)}: ${typeof answer === 'string' ? answer : `${figure(answer.seconds)} s`}`,
    );
    entries.push({ instance, solver, answer });
  }
  return entries;
}

function gigaflops(instance: Instance, iterations: number, seconds: number): number | undefined {
  return 'file' in instance ? undefined : (iterations * flopsOf(instance)) / seconds / 1e9;
}

function summaryRow({ instance, solver, answer }: Entry, entries: readonly Entry[]): TableRow {
  const names = { problem: nameOf(instance), solver: labelOf(solver) };
  if (typeof answer === 'string') return { ...names, status: answer };
  const { status, seconds, iterations, objective, optimum, error, peakBytes } = answer;
  const cpu = entries.find((entry) => entry.instance === instance && entry.solver === 'cpu')?.answer;
  const known = typeof objective === 'number' && optimum !== undefined;
  return {
    ...names,
    status,
    seconds,
    '÷ longstep cpu': typeof cpu === 'object' ? seconds / cpu.seconds : undefined,
    iterations,
    'GFLOP/s': gigaflops(instance, iterations, seconds),
    'peak MiB': mebibytes(peakBytes),
    objective: objective?.toPrecision(9),
    'worst error': error,
    'off optimum': known ? Math.abs(objective - optimum) / (1 + Math.abs(optimum)) : undefined,
  };
}

function phaseRows({ instance, solver, answer }: Entry): TableRow[] {
  if (typeof answer === 'string' || !answer.phases) return [];
  const rate = gigaflops(instance, answer.iterations, answer.phases.schur);
  return [
    { problem: nameOf(instance), solver: labelOf(solver), ...phaseColumns(answer.phases), 'Schur GFLOP/s': rate },
  ];
}

export async function compare(settings: Settings): Promise<Report> {
  const files = settings.files.map((file) => ({ file }));
  const generated = files.length > 0 ? (settings.generated ?? []) : generatedOr(settings, '100x600');
  const entries: Entry[] = [];
  for (const instance of [...generated, ...files]) {
    entries.push(...(await inTemporaryFolder((folder) => runAll(instance, folder, settings))));
  }
  const answered = entries.flatMap(({ answer, ...entry }) =>
    typeof answer === 'string' ? [] : { ...entry, ...answer },
  );
  const adapters = new Set(answered.flatMap(({ adapter }) => adapter ?? []));
  const bars = answered.map(({ instance, solver, seconds, adapter }) => ({
    group: nameOf(instance),
    label: labelOf(solver) + (adapter?.endsWith('(software)') ? ' (software)' : ''),
    value: seconds,
    own: !isPeer(solver),
  }));
  return {
    title: `Seconds to solve ${files.length > 0 ? 'problem files' : generated.map(nameOf).join(' and ')}, at tolerance ${settings.tolerance}`,
    tables: [entries.map((entry) => summaryRow(entry, entries)), entries.flatMap(phaseRows)],
    findings: [...adapters].map((adapter) => `WebGPU adapter: ${adapter}.`),
    chart: { unit: 's', bars },
    data: entries,
  };
}
