import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { engineFlags } from '../../src/runtime/platform/engine-flags.js';
import type { Job, Outcome } from './child.js';
import { ROOT } from './package.js';
import { medianRun, runProcess } from './process.js';
import type { Settings } from './settings.js';

const BUNDLE = fileURLToPath(new URL('.cache/bench/child.mjs', ROOT));
let bundled: Promise<unknown> | undefined;

/**
 * The median of `settings.runs` fresh processes, started with the flags that docs/install.md gives. The child is
 * bundled, so that no loader adds to its time or memory.
 */
export async function runLongstep(job: Job, settings: Settings): Promise<Outcome> {
  const entryPoints = [fileURLToPath(new URL('child.ts', import.meta.url))];
  bundled ??= build({ entryPoints, outfile: BUNDLE, bundle: true, platform: 'node', format: 'esm' });
  await bundled;
  const { tolerance, threads } = settings;
  const argument = JSON.stringify({ ...job, options: job.options && { tolerance, threads, ...job.options } });
  return medianRun(settings.runs, async () =>
    JSON.parse((await runProcess(process.execPath, [...engineFlags(), BUNDLE, argument], settings)).stdout),
  );
}
