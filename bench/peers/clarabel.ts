import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { embedCones } from '../../src/presolve/embed.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { forEachEntry } from '../../src/problem/packed.js';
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

function jobOf(problem: Problem, tolerance: number): string {
  const packed = packProblem(problem);
  const { blocks, b } = embedCones(packed)?.problem ?? packed;
  const [row, col, value]: number[][] = [[], [], []];
  let base = 0;
  for (const { size, rows } of blocks) {
    rows.constraints.forEach((i, r) => {
      forEachEntry(rows, r, (position, entry) => {
        row.push(i);
        col.push(base + position);
        value.push(entry);
      });
    });
    base += size;
  }
  const c = blocks.flatMap(({ cost }) => [...cost]);
  return JSON.stringify({
    blocks: blocks.map(({ type, size }) => ({ type, size })),
    b: [...b],
    c,
    row,
    col,
    value,
    tolerance,
  });
}

/** For a problem without matrix blocks. Clarabel gets it in both forms, and the faster one that it solves counts. */
export async function clarabel(problem: Problem, folder: string, settings: Settings): Promise<ClarabelAnswer> {
  const python = findPython(settings);
  const file = join(folder, 'clarabel.json');
  writeFileSync(file, jobOf(problem, settings.tolerance));
  const answers: ClarabelAnswer[] = [];
  for (const form of ['primal', 'dual'] as const) {
    const run = async (): Promise<ClarabelAnswer> => ({
      ...JSON.parse((await runProcess(python, [SCRIPT, file, form], settings)).stdout),
      form,
    });
    answers.push(await medianRun(settings.runs, run));
  }
  const rank = ({ status }: ClarabelAnswer): number => Number(status !== 'Solved') + Number(!status.endsWith('Solved'));
  return answers.sort((p, q) => rank(p) - rank(q) || p.seconds - q.seconds)[0];
}
