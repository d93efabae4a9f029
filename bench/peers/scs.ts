import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Problem } from '../../src/problem/types.js';
import { ROOT } from '../harness/package.js';
import { medianRun, NoResult, runProcess } from '../harness/process.js';
import { progress } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { type ClarabelAnswer, jobOf } from './clarabel.js';

const SCRIPT = fileURLToPath(new URL('run_scs.py', import.meta.url));
const PREFIX = fileURLToPath(new URL('.cache/scs', ROOT));

/** The Python that `--scs` names, or else one with conda-forge's SCS, which micromamba installs. */
function findPython({ scs: given }: Settings): string {
  const python = given ?? join(PREFIX, 'bin', 'python');
  if (given === undefined && !existsSync(python)) {
    progress('Trying to install SCS with micromamba');
    spawnSync('micromamba', ['create', '-q', '-y', '-p', PREFIX, '-c', 'conda-forge', 'scs', 'scipy']);
  }
  if (spawnSync(python, ['-c', 'import scs, scipy']).status === 0) return python;
  throw new NoResult(`missing: ${given ? `${given} cannot import scs and scipy` : 'micromamba gave no SCS'}`);
}

/** SCS gets (D), which is its own standard form. */
export function scs(
  problem: Problem,
  folder: string,
  settings: Settings,
  tolerance: number,
): Promise<Omit<ClarabelAnswer, 'form'>> {
  const python = findPython(settings);
  const file = join(folder, 'scs.json');
  writeFileSync(file, jobOf(problem, tolerance));
  return medianRun(settings.runs, async () => JSON.parse((await runProcess(python, [SCRIPT, file], settings)).stdout));
}
