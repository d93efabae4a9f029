import { createReadStream, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadPackage } from '../harness/package.js';
import { numberAfter, runProcess } from '../harness/process.js';
import type { Settings } from '../harness/settings.js';
import type { PeerAnswer, PeerTask } from './peer.js';

export async function csdp({ folder, sdpaFile }: PeerTask, settings: Settings): Promise<PeerAnswer> {
  const lines = ['axtol', 'atytol', 'objtol'].map((name) => `${name}=${settings.tolerance}\n`);
  writeFileSync(join(folder, 'param.csdp'), lines.join(''));
  const file = await sdpaFile();
  const output = join(folder, 'csdp.sol');
  const { stdout, code, peakBytes, timeOf } = await runProcess('csdp', [file, output], settings, folder);
  const iterations = numberAfter(stdout, 'Iter:');
  const { readProblem, readSolution } = await loadPackage();
  return {
    status: code === 0 ? 'solved' : `exit code ${code}`,
    // CSDP reports no time, but prints each iteration as it ends.
    seconds: timeOf(new RegExp(`Iter: +${iterations} `)) - timeOf(/Iter:/),
    iterations,
    peakBytes,
    solution: existsSync(output)
      ? await readSolution(createReadStream(output), await readProblem(createReadStream(file)))
      : null,
  };
}
