import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { embedCones } from '../../src/presolve/embed.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { forEachEntry, isMatrix, rowOf, triangle } from '../../src/problem/packed.js';
import type { Problem } from '../../src/problem/types.js';
import { ROOT } from '../harness/package.js';
import { medianRun, NoResult, runProcess } from '../harness/process.js';
import { progress } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';

const SCRIPT = fileURLToPath(new URL('run_clarabel.py', import.meta.url));
const PREFIX = fileURLToPath(new URL('.cache/clarabel', ROOT));

export interface ClarabelAnswer {
  readonly status: string;
  /** With its set-up, and without reading. */
  readonly seconds: number;
  readonly iterations: number;
  /** Of (P), or of (D) if that is the `form` that it was given. */
  readonly value: number | null;
  readonly form: 'primal' | 'dual';
}

/** The Python that `--clarabel` names, or one on the path that has Clarabel, or else one that micromamba installs. */
export function findPython({ clarabel: given }: Settings, beside: 'scipy' | 'cvxpy' = 'scipy'): string {
  const hasClarabel = (python: string): boolean => spawnSync(python, ['-c', `import clarabel, ${beside}`]).status === 0;
  const prefix = `${PREFIX}-${beside}`;
  const own = join(prefix, 'bin', 'python');
  const found = (given === undefined ? ['python3', own] : [given]).find(hasClarabel);
  if (found) return found;
  if (given !== undefined) throw new NoResult(`missing: ${given} cannot import clarabel and ${beside}`);
  if (!existsSync(own)) {
    progress('Trying to install Clarabel with micromamba');
    spawnSync('micromamba', ['create', '-q', '-y', '-p', prefix, '-c', 'conda-forge', 'clarabel', beside]);
  }
  if (hasClarabel(own)) return own;
  throw new NoResult(`missing: no Python has clarabel and ${beside}, and micromamba gave none`);
}

/** C is row 0 of the data. A matrix is its packed triangle, with √2 times each entry off the diagonal. */
export function jobOf(problem: Problem, tolerance: number | null): string {
  const packed = packProblem(problem);
  const { blocks, b } = embedCones(packed)?.problem ?? packed;
  const [row, col, value]: number[][] = [[], [], []];
  let base = 0;
  for (const block of blocks) {
    const { cost, rows } = block;
    const add = (i: number, position: number, entry: number): void => {
      row.push(i);
      col.push(base + position);
      value.push(isMatrix(block) && position + 1 < triangle(rowOf(position) + 1) ? Math.SQRT2 * entry : entry);
    };
    for (let p = 0; p < cost.length; p++) if (cost[p] !== 0) add(0, p, cost[p]);
    for (const [r, i] of rows.constraints.entries()) forEachEntry(rows, r, (p, entry) => add(i + 1, p, entry));
    base += cost.length;
  }
  const shapes = blocks.map(({ type, size, alpha }) => ({ type, size, alpha }));
  return JSON.stringify({ blocks: shapes, b: [...b], length: base, row, col, value, tolerance });
}

/**
 * Clarabel gets both forms, and the faster one that it solves counts. With matrix blocks it gets only (D), the form that
 * it can decompose. A `tolerance` of null leaves it its default.
 */
export async function clarabel(
  problem: Problem,
  folder: string,
  settings: Settings,
  tolerance: number | null = settings.tolerance,
): Promise<ClarabelAnswer> {
  const python = findPython(settings);
  const file = join(folder, 'clarabel.json');
  writeFileSync(file, jobOf(problem, tolerance));
  const answers: ClarabelAnswer[] = [];
  for (const form of problem.blocks.some(isMatrix) ? (['dual'] as const) : (['primal', 'dual'] as const)) {
    const run = async (): Promise<ClarabelAnswer> => ({
      ...JSON.parse((await runProcess(python, [SCRIPT, file, form], settings)).stdout),
      form,
    });
    answers.push(await medianRun(settings.runs, run));
  }
  const rank = ({ status }: ClarabelAnswer): number => Number(status !== 'Solved') + Number(!status.endsWith('Solved'));
  return answers.sort((p, q) => rank(p) - rank(q) || p.seconds - q.seconds)[0];
}
